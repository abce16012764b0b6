import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { choice, flag, message, operand, operands, text, texts, usageError } from "../../inputs.ts";
import { objectPrinter } from "../../render/object.ts";
import { quiet, showVerdict } from "../../render/verdict.ts";
import { isStream, reading } from "../../streams.ts";
import { quoted } from "../../style.ts";
import { definePlumbing } from "./plumbing-command.ts";

const snapshot = (name: `<${string}>`) => operand(name, "a snapshot id or a revision", "revision");

export const hashObject = defineCommand({
  summary: "Print a file's object id",
  format: "json",
  inputs: { file: operand("<file>", "the file, or - for stdin", "file"), write: flag("-w, --write", "store it") },
  inClient: ({ file }, cwd) => isStream(cwd, file),
  async run({ file: typed, write }, cli) {
    const { file, options } = reading(cli, typed);
    cli.show(await cli.call("plumbing.hash-object", { file, write }, options), ({ object_id }) => object_id);
  },
});

export const catObject = defineCommand({
  summary: "Print an object's bytes",
  inputs: {
    object_id: operand("<id>", "the object"),
    format: choice("-f, --format <format>", "raw by default; info prints its size as JSON", ["raw", "info"]),
  },
  async run({ object_id, format }, cli) {
    const info = format === "info" || cli.json;
    const result = await cli.call("plumbing.cat-object", { object_id, info }, { onOutput: objectPrinter(cli) });
    if (info) showVerdict(cli, result, { passed: result.present, quiet: false }, () => JSON.stringify(result, null, 2));
  },
});

export const verifyObject = definePlumbing({
  summary: "Check objects against their ids",
  inputs: { object_ids: operands("<ids...>", "the objects"), quiet },
  async run({ quiet, ...params }, cli) {
    const result = await cli.call("plumbing.verify-object", params);
    showVerdict(cli, result, { passed: result.all_ok, quiet }, ({ results }) =>
      results.map(({ object_id, ok, size_bytes, error }) =>
        ok ? `OK    ${object_id}  (${size_bytes} bytes)` : `FAIL  ${object_id}  ${error}`,
      ),
    );
  },
});

export const readCommit = definePlumbing({
  summary: "Print a commit's record",
  inputs: { commit: operand("<revision>", "the commit", "revision") },
  async run(params, cli) {
    cli.show(await cli.call("plumbing.read-commit", params), ({ commit_id, branch, author, committed_at, message }) =>
      [shortId(commit_id), branch, author, committed_at, subjectOf(message)].join("  "),
    );
  },
});

export const readSnapshot = definePlumbing({
  summary: "Print a snapshot's record",
  inputs: { snapshot: snapshot("<snapshot>") },
  async run(params, cli) {
    cli.show(
      await cli.call("plumbing.read-snapshot", params),
      ({ snapshot_id, file_count, created_at }) => `${shortId(snapshot_id)}  ${file_count} files  ${created_at}`,
    );
  },
});

export const lsFiles = definePlumbing({
  summary: "List a commit's files with their object ids",
  inputs: { commit: text("-c, --commit <revision>", "HEAD by default", "revision") },
  async run(params, cli) {
    cli.show(await cli.call("plumbing.ls-files", params), ({ files }) =>
      files.map(({ path, object_id }) => `${object_id}\t${quoted(path)}`),
    );
  },
});

export const snapshotDiff = definePlumbing({
  summary: "Compare two manifests",
  inputs: { a: snapshot("<a>"), b: snapshot("<b>"), stat: flag("-s, --stat", "add a line of counts") },
  async run({ stat, ...params }, cli) {
    cli.show(await cli.call("plumbing.snapshot-diff", params), ({ added, modified, deleted }) => [
      Object.entries({ A: added, M: modified, D: deleted }).map(([letter, files]) =>
        files.map(({ path }) => `${letter}  ${quoted(path)}`),
      ),
      stat && `${added.length} added, ${modified.length} modified, ${deleted.length} deleted`,
    ]);
  },
});

export const commitTree = definePlumbing({
  summary: "Make a commit of a snapshot, and move no ref",
  inputs: {
    snapshot: text("-s, --snapshot <snapshot>", "the tree; required", "revision"),
    parents: texts("-p, --parent <revision>", "at most twice", "revision"),
    message: message("the message"),
    author: text("-a, --author <name>", "your name by default"),
    branch: text("-b, --branch <branch>", "the branch to record; the current one by default", "branch"),
  },
  async run({ snapshot, ...params }, cli) {
    if (!snapshot) throw usageError("--snapshot is required.", "`muse snapshot create` makes one.");
    cli.show(await cli.call("plumbing.commit-tree", { snapshot, ...params }), ({ commit_id }) => commit_id);
  },
});
