import { existsSync, lstatSync, mkdirSync, readFileSync, symlinkSync, unlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Environment } from "../../../rpc/locations.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import { always, defineCommand } from "../../command.ts";
import { operands, usageError } from "../../inputs.ts";
import { dim } from "../../style.ts";
import { loginShell, pluginLink, SCRIPT_FOLDER, SHELLS, type Shell, startupFiles, startupLine } from "./shells.ts";
import { addBlock, blockOf, removeBlock } from "./startup-file.ts";

function shellsIn(names: readonly string[]): Shell[] {
  const unknown = names.find((name) => !SHELLS.some((shell) => shell === name));
  if (unknown === undefined) return SHELLS.filter((shell) => names.includes(shell));
  throw noScriptFor(unknown);
}

function noScriptFor(name: string): RpcError {
  return usageError(
    `Muse has no script for the shell "${name}".`,
    "Name zsh, bash or fish, as in `muse shell install zsh`. Any other prompt can run `muse prompt`.",
  );
}

/** The login shell, plus zsh if Oh My Zsh is installed. If neither applies, every shell that has a startup file. */
function shellsInUse(env: Environment): Shell[] {
  const chosen = SHELLS.filter((shell) => shell === loginShell(env) || (shell === "zsh" && pluginLink(env) !== null));
  const found = chosen.length > 0 ? chosen : SHELLS.filter((shell) => existsSync(startupFiles(shell, env)[0]));
  if (found.length === 0) throw noScriptFor(env.SHELL ?? "");
  return found;
}

/** For a `.zshrc` that lists muse among its plugins. */
function linkPlugin(link: string): void {
  const existing = lstatSync(link, { throwIfNoEntry: false });
  if (existing !== undefined && !existing.isSymbolicLink()) {
    const hints = ["Move it away, then try again."];
    throw new RpcError({ code: "path-blocked", message: `${link} exists, and is not a link.`, hints });
  }
  if (existing !== undefined) unlinkSync(link);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(SCRIPT_FOLDER, link);
}

export const install = defineCommand({
  summary: "Add the prompt segment and completion to your shell's startup file",
  inputs: { names: operands("[shells...]", "zsh, bash or fish; the one that you use by default", SHELLS) },
  inClient: always,
  async run({ names }, cli) {
    const shells = names.length > 0 ? shellsIn(names) : shellsInUse(cli.env);
    const link = shells.includes("zsh") ? pluginLink(cli.env) : null;
    if (link !== null) linkPlugin(link);
    const files = shells.map((shell) => {
      const [file] = startupFiles(shell, cli.env);
      const line = startupLine(shell);
      return { shell, file, lines: blockOf(line), changed: addBlock(file, line) };
    });
    cli.show({ link, target: SCRIPT_FOLDER, files }, () => [
      files.map(({ file, lines, changed }) => [
        changed ? `Added to ${file}:` : `${file} has these lines already:`,
        lines.map((line) => dim(`  ${line}`)),
      ]),
      link !== null && `Linked ${link}`,
      "Open a new terminal to see the segment in a repository.",
    ]);
  },
});

export const uninstall = defineCommand({
  summary: "Take back what `shell install` added",
  inputs: { names: operands("[shells...]", "zsh, bash or fish; all by default", SHELLS) },
  inClient: always,
  async run({ names }, cli) {
    const shells = names.length > 0 ? shellsIn(names) : SHELLS;
    const files = [...new Set(shells.flatMap((shell) => startupFiles(shell, cli.env)))].filter(removeBlock);
    const link = shells.includes("zsh") ? pluginLink(cli.env) : null;
    const isLinked = link !== null && lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() === true;
    if (isLinked) unlinkSync(link);
    const [zshrc] = startupFiles("zsh", cli.env);
    if (
      isLinked &&
      existsSync(zshrc) &&
      /^[^#\n]*plugins\+?=\((?:[^)]*\s)?muse[\s)]/m.test(readFileSync(zshrc, "latin1"))
    )
      cli.warn(`${zshrc} still lists muse among its plugins. Take it out, or Oh My Zsh will say that it is missing.`);
    cli.show({ files, link: isLinked ? link : null }, () => [
      files.map((file) => `Removed Muse's lines from ${file}`),
      isLinked && `Removed ${link}`,
      files.length === 0 && !isLinked && "There was nothing to remove.",
    ]);
  },
});

export const path = defineCommand({
  summary: "Print the path of the zsh plugin, to source it yourself",
  inputs: {},
  inClient: always,
  async run(_, cli) {
    cli.show({ path: join(SCRIPT_FOLDER, "muse.plugin.zsh") }, (result) => result.path);
  },
});
