import { spawnSync } from "node:child_process";
import { appendFileSync, copyFileSync, lstatSync, utimesSync, writeFileSync } from "node:fs";
import { basename, extname } from "node:path";
import type { Result } from "../../../rpc/methods/index.ts";
import { confirm } from "../../ask.ts";
import type { Cli } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import { flag, operands, text, usageError } from "../../inputs.ts";
import { canAsk } from "../../message.ts";
import { howToFinish } from "../../render/conflicts.ts";
import { withTempFolder } from "../../streams.ts";
import { quoted } from "../../style.ts";

/** Each tool's own way to be given three versions and a result. */
const KNOWN_TOOLS = new Map([
  ["vimdiff", 'vim -f -d -c "4wincmd w | wincmd J" "$LOCAL" "$BASE" "$REMOTE" "$MERGED"'],
  ["nvimdiff", 'nvim -d -c "4wincmd w | wincmd J" "$LOCAL" "$BASE" "$REMOTE" "$MERGED"'],
  ["meld", 'meld --output="$MERGED" "$LOCAL" "$BASE" "$REMOTE"'],
  ["kdiff3", 'kdiff3 "$BASE" "$LOCAL" "$REMOTE" -o "$MERGED"'],
  ["opendiff", 'opendiff "$LOCAL" "$REMOTE" -ancestor "$BASE" -merge "$MERGED" | cat'],
  ["p4merge", 'p4merge "$BASE" "$REMOTE" "$LOCAL" "$MERGED"'],
  ["vscode", 'code --wait --merge "$REMOTE" "$LOCAL" "$BASE" "$MERGED"'],
]);

type Listed = Result<"resolve.list">["files"][number];

interface Tool {
  readonly command: string;
  /** Whether its exit code alone says that the conflict is settled. */
  readonly isTrusted: boolean;
}

export const mergetool = defineCommand({
  summary: "Open each conflict in a merge tool",
  inputs: {
    paths: operands("[paths...]", "only these", "file"),
    tool: text("-t, --tool <name>", "by default the setting merge.tool, Muse's or git's", [...KNOWN_TOOLS.keys()]),
    noPrompt: flag("-y, --no-prompt", "start the tool without asking, which is the default"),
  },
  format: "none",
  inClient: always,
  async run({ paths, tool: name }, cli) {
    const { root, operation, files } = await cli.call("resolve.list", { paths });
    if (files.length === 0) return cli.print("No files need merging.");
    const tool = await findTool(cli, name);
    for (const file of files) {
      const problem = file.editable
        ? await settle(cli.at(root), tool, file)
        : "one side removed it, or has a link or a folder there. `muse resolve PATH --ours` or `--theirs` settles it.";
      if (problem === null) cli.print(`Resolved ${quoted(file.path)}`);
      else cli.warn(`${quoted(file.path)} is still in conflict: ${problem}`);
      if (problem !== null) cli.exitCode = 1;
    }
    if ((await cli.call("resolve.list", {})).files.length === 0) cli.print(howToFinish(operation ?? "merge"));
  },
});

async function findTool(cli: Cli, named: string | undefined): Promise<Tool> {
  const { settings } = await cli.call("config.global", {});
  const inGit = (key: string) =>
    spawnSync("git", ["config", "--global", "--get", key], { cwd: "/", encoding: "utf8" }).stdout?.trim();
  const setting = (key: string) => settings[key.toLowerCase()] ?? (inGit(key) || undefined);
  const name = named ?? setting("merge.tool");
  const command = name && (setting(`mergetool.${name}.cmd`) ?? KNOWN_TOOLS.get(name));
  if (command)
    return { command, isTrusted: /^(true|yes|on|1)$/i.test(setting(`mergetool.${name}.trustExitCode`) ?? "") };
  throw usageError(
    name === undefined ? "No merge tool is set." : `There is no merge tool "${name}".`,
    `\`muse config --global merge.tool NAME\` chooses one of ${[...KNOWN_TOOLS.keys()].join(", ")}.`,
    "For another, set mergetool.NAME.cmd to a command that uses $BASE, $LOCAL, $REMOTE and $MERGED.",
  );
}

/**
 * Returns why the conflict is still open, or null. `cli` is at the root. The tool works on a copy, so that one which
 * fails changes nothing, and `undo` can take back one which succeeds.
 */
function settle(cli: Cli, tool: Tool, conflict: Listed): Promise<string | null> {
  const { path } = conflict;
  return withTempFolder(async (folder) => {
    const merged = `${folder}/${basename(path)}`;
    copyFileSync(`${cli.cwd}/${path}`, merged);
    // However soon the tool saves, the time then differs.
    utimesSync(merged, 0, 0);
    // The names go in as variables, never as code.
    const env = { ...cli.env, ...(await writeVersions(cli, conflict, folder)), MERGED: merged };
    const { status } = spawnSync("/bin/sh", ["-c", tool.command], { cwd: cli.cwd, env, stdio: "inherit" });
    const saved = lstatSync(merged, { throwIfNoEntry: false });
    if (status !== 0 || !saved?.isFile()) return "the tool failed, so the file is as it was.";
    const isMeant =
      tool.isTrusted ||
      saved.mtimeMs > 0 ||
      (canAsk(cli) && (await confirm(cli, `${path} is unchanged. Is it settled?`)));
    if (!isMeant) return "the tool did not change it.";
    return (await cli.call("resolve.import", { path, file: merged })).resolved ? null : "it has conflict markers.";
  });
}

/** Returns the files by the names of their variables. */
async function writeVersions(cli: Cli, { path, has_base }: Listed, folder: string): Promise<Record<string, string>> {
  const files: Record<string, string> = {};
  for (const [variable, take] of [
    ["BASE", "base"],
    ["LOCAL", "ours"],
    ["REMOTE", "theirs"],
  ] as const) {
    const file = `${folder}/${basename(path, extname(path))}_${variable}${extname(path)}`;
    writeFileSync(file, "");
    if (take !== "base" || has_base)
      await cli.call("resolve.export", { path, take }, { onOutput: (bytes) => appendFileSync(file, bytes) });
    files[variable] = file;
  }
  return files;
}
