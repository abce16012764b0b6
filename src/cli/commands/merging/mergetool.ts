import { spawnSync } from "node:child_process";
import { appendFileSync, statSync, writeFileSync } from "node:fs";
import { basename, extname } from "node:path";
import type { Result } from "../../../rpc/methods/index.ts";
import { RpcError } from "../../../rpc/protocol.ts";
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

/** Returns why the conflict is still open, or null. `cli` is at the root. */
async function settle(
  cli: Cli,
  tool: Tool,
  { path, has_base }: Result<"resolve.list">["files"][number],
): Promise<string | null> {
  const merged = `${cli.cwd}/${path}`;
  const savedAt = () => statSync(merged, { throwIfNoEntry: false, bigint: true })?.ctimeNs;
  const before = savedAt();
  const exitCode = await withTempFolder(async (folder) => {
    const versions: Record<string, string> = {};
    for (const [variable, take] of [
      ["BASE", "base"],
      ["LOCAL", "ours"],
      ["REMOTE", "theirs"],
    ] as const) {
      const file = `${folder}/${basename(path, extname(path))}_${variable}${extname(path)}`;
      writeFileSync(file, "");
      if (take !== "base" || has_base)
        await cli.call("resolve.export", { path, take }, { onOutput: (bytes) => appendFileSync(file, bytes) });
      versions[variable] = file;
    }
    // The names go in as variables, never as code.
    const env = { ...cli.env, ...versions, MERGED: merged };
    return spawnSync("/bin/sh", ["-c", tool.command], { cwd: cli.cwd, env, stdio: "inherit" }).status;
  });
  if (exitCode !== 0) return `the tool failed, with exit code ${exitCode}.`;
  const isSettled =
    tool.isTrusted ||
    savedAt() !== before ||
    (canAsk(cli) && (await confirm(cli, `${path} is unchanged. Is it settled?`)));
  if (!isSettled) return "the tool did not change it.";
  try {
    await cli.call("resolve", { paths: [`:/${path.replace(/[*?[]/g, "[$&]")}`], take: "done" });
    return null;
  } catch (error) {
    if (error instanceof RpcError && error.code === "unresolved-conflicts") return "it has conflict markers.";
    throw error;
  }
}
