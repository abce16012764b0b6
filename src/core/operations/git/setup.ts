import { appendFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Requester } from "../../context/operation-context.ts";
import { makeFolders, readIfPresent, statIfPresent } from "../../disk/files.ts";
import { refusal } from "../../errors.ts";
import { GitRepository } from "../../git/repository.ts";

const DRIVERS = {
  "merge.muse.name": "Muse's merge by content",
  "merge.muse.driver": "muse merge-file --marker-size=%L --path=%P -- %O %A %B",
  // Where two common ancestors conflict, their own base then stands in, so that a real conflict is not hidden.
  "merge.muse.recursive": "binary",
  "diff.muse.command": "muse diff-file --",
};

export interface SetupOptions {
  readonly directory?: string;
  readonly local?: boolean;
  readonly search_path?: string;
}

/** Makes git merge and diff the files with these endings through Muse. */
export async function setUpDrivers({ caller, task }: Requester, options: SetupOptions, endings: readonly string[]) {
  const user = { caller, task, searchPath: options.search_path };
  const git = await GitRepository.open(user, resolve(caller.cwd, options.directory ?? "."), true);
  const shared = options.local ? null : git.worktree;
  const [ownFile = ""] = await git.lines(["rev-parse", "--git-path", "info/attributes"]);
  const file = shared === null ? resolve(git.gitDir, ownFile) : `${shared}/.gitattributes`;
  const text = readAttributesFile(file);
  const lines = endings.map((ending) => `*${inAnyCase(ending)} merge=muse diff=muse`);
  const present = new Set(text.split("\n").map((line) => line.trim()));
  const added = lines.filter((line) => !present.has(line));
  for (const setting of Object.entries(DRIVERS)) await git.run(["config", "--local", "--replace-all", ...setting]);
  if (added.length > 0) {
    const end = text.includes("\r\n") ? "\r\n" : "\n";
    const heading = "# Muse merges and compares these by content. Run `muse git setup` once in each clone.";
    makeFolders(dirname(file), caller.umask);
    const addition = `${/[^\n]$/.test(text) ? end : ""}${[heading, ...added].join(end)}${end}`;
    appendFileSync(file, addition, { mode: 0o666 & ~caller.umask });
  }
  return {
    git_dir: git.gitDir,
    attributes: file,
    shared: shared !== null,
    changed: added.length > 0,
    extensions: [...endings],
  };
}

const inAnyCase = (ending: string) => ending.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);

function readAttributesFile(file: string): string {
  const stats = statIfPresent(file);
  if (stats !== undefined && !stats.isFile()) {
    throw refusal(
      "path-blocked",
      `${file} is not a regular file, so git does not read it.`,
      "Move it away, or use --local.",
    );
  }
  const bytes = readIfPresent(file) ?? Buffer.alloc(0);
  if (bytes.includes(0))
    throw refusal("bad-settings", `${file} is not UTF-8, so git cannot read it.`, "Save the file as UTF-8.");
  return bytes.toString();
}
