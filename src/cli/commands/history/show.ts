import type { Result } from "../../../rpc/methods/index.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli, Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag, optional, pathsAfterDashes, text } from "../../inputs.ts";
import { renderChanges, viewInputs, viewParams } from "../../render/changes.ts";
import { commitHeader } from "../../render/commit.ts";
import { objectPrinter } from "../../render/object.ts";

export const show = defineCommand({
  summary: "Show a commit and what it changed",
  inputs: {
    revision: optional("[revision]", "HEAD by default; REVISION:PATH prints a file as it was then", "revision"),
    paths: pathsAfterDashes("only these files, folders or globs"),
    ref: text("-r, --ref <revision>", "the commit", "revision"),
    stat: flag("-s, --stat", "one line a file"),
    noStat: flag("--no-stat", "the commit alone, without its changes"),
    ...viewInputs,
  },
  async run({ revision, paths, ref = revision, stat, noStat, ...view }, cli) {
    const commit = await cli
      .call("show", { paths, ref, stat: stat ?? noStat, ...viewParams(view) })
      .catch(async (error) => {
        if (isUnknownRevision(error) && (await showFile(cli, ref ?? ""))) return null;
        throw error;
      });
    if (commit === null) return;
    cli.show(commit, ({ delta }) => [
      commitHeader(commit, cli.zone),
      attestations(commit),
      !noStat && delta.files.length > 0 && ["", renderChanges(delta, { ...view, stat })],
    ]);
  },
});

const isUnknownRevision = (error: unknown) => error instanceof RpcError && error.code === "unknown-revision";

/**
 * Shows `REVISION:PATH`. A tag may hold a colon too, as in `emotion:calm`, so every colon is tried. Returns false if no
 * colon follows a revision.
 */
async function showFile(cli: Cli, typed: string): Promise<boolean> {
  for (const { index } of typed.matchAll(/:/g)) {
    const place = { ref: typed.slice(0, index), path: typed.slice(index + 1) };
    const file = await cli.call("file.read", place).catch((error) => {
      if (!isUnknownRevision(error)) throw error;
    });
    if (file === undefined) continue;
    if (cli.json) cli.show(file, () => null);
    else
      await cli.call(
        "plumbing.cat-object",
        { object_id: file.object_id, as_file: true },
        { onOutput: objectPrinter(cli) },
      );
    return true;
  }
  return false;
}

function attestations({ reviewed_by, test_runs, signature_status, signer_key_id }: Result<"show">): Lines {
  const lines = [
    reviewed_by.length > 0 && `Reviewed by: ${reviewed_by.join(", ")}`,
    test_runs > 0 && `Test runs:   ${test_runs}`,
    signature_status !== "unsigned" && `Signature:   ${signature_status} (${signer_key_id})`,
  ];
  return lines.some(Boolean) && ["", lines];
}
