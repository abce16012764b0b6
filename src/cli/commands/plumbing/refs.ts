import { choice, count, flag, operand, operands, optional, text, usageError } from "../../inputs.ts";
import { quiet, showVerdict } from "../../render/verdict.ts";
import { definePlumbing } from "./plumbing-command.ts";

const pattern = text("-p, --pattern <glob>", "only full names that match, as in refs/heads/feat/*");

const REASONS: Readonly<Record<string, string>> = {
  "unknown-revision": "not found",
  "ambiguous-revision": "ambiguous",
  "no-commits": "HEAD has no commits",
};

export const revParse = definePlumbing({
  summary: "Print the commit id that a revision names",
  inputs: { ref: operand("<revision>", "the name", "revision") },
  failure: ({ code, message }, { ref }) => ({ ref, commit_id: null, error: REASONS[code] ?? message }),
  async run(params, cli) {
    cli.show(await cli.call("plumbing.rev-parse", params), ({ commit_id }) => commit_id);
  },
});

export const updateRef = definePlumbing({
  summary: "Set or delete a branch, and leave the working tree alone",
  inputs: {
    branch: operand("<branch>", "the branch", "branch"),
    commit: optional("[revision]", "its new tip", "revision"),
    delete: flag("-d, --delete", "delete it"),
    no_verify: flag("--no-verify", "the commit need not exist"),
  },
  async run(params, cli) {
    cli.show(await cli.call("plumbing.update-ref", params), () => null);
  },
});

export const symbolicRef = definePlumbing({
  summary: "Print or set the branch that HEAD is on",
  inputs: {
    ref: optional("[ref]", "only HEAD", ["HEAD"]),
    set: text("-s, --set <branch>", "change HEAD, and no file", "branch"),
    short: flag("-S, --short", "print the bare name"),
  },
  async run({ short, ...params }, cli) {
    cli.show(await cli.call("plumbing.symbolic-ref", params), ({ branch, symbolic_target }) => {
      if (branch === null)
        throw usageError("HEAD is on no branch.", "`muse plumbing rev-parse HEAD` gives its commit.");
      return short ? branch : symbolic_target;
    });
  },
});

export const showRef = definePlumbing({
  summary: "List branches by their full names",
  inputs: {
    pattern,
    head: flag("-H, --head", "only HEAD"),
    verify: text("-v, --verify <ref>", "print nothing; the exit code tells whether this full name exists"),
  },
  async run(params, cli) {
    const result = await cli.call("plumbing.show-ref", params);
    if ("exists" in result) {
      cli.exitCode = result.exists ? 0 : 1;
      return;
    }
    const { head } = result;
    const refs = "refs" in result ? result.refs : head === null ? [] : [head];
    cli.show(result, () =>
      refs.map(({ ref, commit_id }) =>
        ref === head?.ref ? `${commit_id}  * ${ref}  (HEAD)` : `${commit_id}    ${ref}`,
      ),
    );
  },
});

export const forEachRef = definePlumbing({
  summary: "List branches with their latest commits",
  inputs: {
    pattern,
    sort: choice("-s, --sort <field>", "ref by default", [
      "ref",
      "branch",
      "commit_id",
      "author",
      "message",
      "committed_at",
    ]),
    desc: flag("-d, --desc", "in descending order"),
    count: count("-n, --count <count>", "at most this many; 0 is all"),
  },
  async run(params, cli) {
    cli.show(await cli.call("plumbing.for-each-ref", params), ({ refs }) =>
      refs.map(({ commit_id, ref, committed_at, author }) => [commit_id, ref, committed_at, author].join("  ")),
    );
  },
});

export const checkRefFormat = definePlumbing({
  summary: "Check branch names",
  inputs: { names: operands("<names...>", "the names"), quiet },
  async run({ quiet, ...params }, cli) {
    const result = await cli.call("plumbing.check-ref-format", params);
    showVerdict(cli, result, { passed: result.all_valid, quiet }, ({ results }) =>
      results.map(({ name, valid, error }) => (valid ? `ok    ${name}` : `FAIL  ${name}  →  ${error}`)),
    );
  },
});
