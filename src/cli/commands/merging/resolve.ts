import { closeSync, existsSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { resolve as resolvePath } from "node:path";
import type { Params } from "../../../rpc/methods/index.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag, operands, text, usageError } from "../../inputs.ts";
import { renderResolved } from "../../render/conflicts.ts";
import { quoted } from "../../style.ts";

export const resolve = defineCommand({
  summary: "Settle a conflict by taking a side, or the file as it now is",
  inputs: {
    paths: operands("<paths...>", "conflicted files, or folders that hold them", "file"),
    ours: flag("--ours", "take our version of the whole file"),
    theirs: flag("--theirs", "take their version of the whole file"),
    done: flag("--done", "take the file as it is on disk"),
    conflict: text("--conflict <id>", "take the side for one conflict inside the file, or for all; other edits stay"),
    output: text("-o, --output <file>", "write that version here, to listen to or look at, and settle nothing", "file"),
    force: flag("--force", "with --done, accept a file that still has markers; with --output, replace the file"),
  },
  inClient: ({ output }) => output !== undefined,
  async run({ ours, theirs, done, output, ...params }, cli) {
    const [take, other] = ([ours && "ours", theirs && "theirs", done && "done"] as const).filter(
      (side) => side !== undefined,
    );
    if (take === undefined || other !== undefined) throw usageError("Give one of --ours, --theirs and --done.");
    if (output !== undefined) {
      const {
        paths: [path, second],
        conflict,
        force,
      } = params;
      if (take === "done" || path === undefined || second !== undefined)
        throw usageError("--output takes one file, and --ours or --theirs.");
      return writeSide(cli, { path, take, conflict }, output, force === true);
    }
    cli.show(await cli.call("resolve", { ...params, take }), renderResolved);
  },
});

/** Writes to a temporary file first, so that a refusal or Ctrl-C leaves nothing behind and replaces nothing. */
async function writeSide(cli: Cli, params: Params<"resolve.export">, output: string, force: boolean): Promise<void> {
  const target = resolvePath(cli.cwd, output);
  if (!force && existsSync(target))
    throw usageError(`${output} already exists.`, "Name another file, or replace it with --force.");
  if (!existsSync(resolvePath(target, "..")))
    throw usageError(`The folder of ${output} does not exist.`, "Create it first.");
  const tempFile = `${target}.${process.pid}.part`;
  const fd = openSync(tempFile, "wx");
  try {
    const result = await cli.call("resolve.export", params, { onOutput: (bytes) => writeFileSync(fd, bytes) });
    renameSync(tempFile, target);
    cli.show(
      { ...result, output: target },
      ({ path, take }) => `Wrote ${quoted(path)} with ${take} to ${quoted(output)}. Nothing is settled yet.`,
    );
  } finally {
    closeSync(fd);
    rmSync(tempFile, { force: true });
  }
}
