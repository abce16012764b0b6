import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import { defineCommand } from "../../command.ts";
import { choice, flag, operand, operands, texts } from "../../inputs.ts";
import { byteSize } from "../../render/size.ts";
import { quiet, showVerdict } from "../../render/verdict.ts";
import { isStream, reading, writing } from "../../streams.ts";
import { green, plural, red } from "../../style.ts";

const file = operand("<file>", "the bundle, or - for stdin", "file");

export const encoding = choice("--encoding <encoding>", "json by default; Python Muse reads only msgpack", [
  "json",
  "msgpack",
]);

export function describeUnpacked(counts: Result<"plumbing.unpack-objects">): string {
  const { commits_written, snapshots_written, objects_written, objects_skipped } = counts;
  const records = `${plural(commits_written, "commit")}, ${plural(snapshots_written, "snapshot")}`;
  return `Stored ${records} and ${plural(objects_written, "object")} (${objects_skipped} already here)`;
}

export const create = defineCommand({
  summary: "Write history to one file",
  inputs: {
    file: operand("<file>", "the file to write, or - for stdout", "file"),
    refs: operands("[revisions...]", "the tips; HEAD by default", "revision"),
    have: texts("-H, --have <revisions...>", "leave out what the receiver has", "revision"),
    all: flag("-a, --all", "every branch"),
    encoding,
  },
  inClient: ({ file }, cwd) => isStream(cwd, file),
  async run(params, cli) {
    const result = await writing(cli, params.file, (to, streams) =>
      cli.call("bundle.create", { ...params, file: to }, streams),
    );
    if (result === null) return;
    if (Object.keys(result.branch_heads).length === 0) cli.warn("No branch ends in this history, so it names none.");
    cli.show(result, ({ commits, size_bytes }) => {
      return `Wrote ${plural(commits, "commit")} to ${params.file} (${byteSize(size_bytes)})`;
    });
  },
});

const OUTCOMES = {
  created: "created at",
  fast_forward: "moved to",
  up_to_date: "already holds",
  diverged: "has diverged from",
  in_use: "is in use, so did not move to",
};

export const unbundle = defineCommand({
  summary: "Import a bundle, and create or fast-forward its branches",
  inputs: {
    file,
    no_update_refs: flag("--no-update-refs", "move no branch"),
    force: flag("--force", "overwrite uncommitted files that are in the way; undo brings them back"),
  },
  inClient: ({ file }, cwd) => isStream(cwd, file),
  async run(params, cli) {
    const { file, options } = reading(cli, params.file);
    const result = await cli.call("bundle.unbundle", { ...params, file }, options);
    cli.show(result, ({ branches }) => [
      describeUnpacked(result),
      branches.map(({ branch, action, commit_id }) => `  ${branch} ${OUTCOMES[action]} ${shortId(commit_id)}`),
    ]);
    for (const { branch, kept_as } of result.branches) {
      if (kept_as !== null) cli.warn(`"${branch}" was left as it is. On that branch, run \`muse merge ${kept_as}\`.`);
    }
  },
});

export const verify = defineCommand({
  summary: "Check that a bundle is intact, and can be imported here",
  inputs: { file, quiet },
  inClient: ({ file }, cwd) => isStream(cwd, file),
  async run({ file: typed, quiet }, cli) {
    const { file, options } = reading(cli, typed);
    const result = await cli.call("bundle.verify", { file }, options).catch((error: unknown) => {
      if (!(error instanceof RpcError && error.code === "bad-bundle" && (quiet || cli.json))) throw error;
      const none = { objects_checked: 0, snapshots_checked: 0, commits_checked: 0, missing_commits: [] };
      return { ...none, all_ok: false, failures: [error.message] };
    });
    showVerdict(cli, result, { passed: result.all_ok, quiet }, ({ all_ok, failures, missing_commits }) => [
      failures.map(red),
      all_ok && [
        green(`Intact: ${plural(result.commits_checked, "commit")}, ${plural(result.objects_checked, "object")}`),
        missing_commits.map((id) => `It builds on the commit ${id}, which the receiver must have.`),
      ],
    ]);
  },
});

export const listHeads = defineCommand({
  summary: "List the branches in a bundle",
  inputs: { file },
  inClient: ({ file }, cwd) => isStream(cwd, file),
  async run(params, cli) {
    const { file, options } = reading(cli, params.file);
    cli.show(await cli.call("bundle.list-heads", { file }, options), (heads) =>
      Object.entries(heads).map(([branch, id]) => `${id}  ${branch}`),
    );
  },
});
