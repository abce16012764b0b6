import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { fnmatch } from "../../../common/fnmatch.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag, message, operand, operands, optional, text, unabbreviated, usageError } from "../../inputs.ts";
import { askForMessage, canAsk } from "../../message.ts";
import { withTempFolder } from "../../streams.ts";
import { table, yellow } from "../../style.ts";

const name = operand("<name>", "the tag", "tag");
const created = (tag: { name: string; commit_id: string }) => `Tagged ${shortId(tag.commit_id)} as ${tag.name}`;

const deleted = (tag: { name: string; commit_id: string }) => `Deleted tag ${tag.name} (was ${shortId(tag.commit_id)})`;

export const list = defineCommand({
  summary: "List tags",
  inputs: { commit: optional("[revision]", "only those on this commit", "revision") },
  async run(params, cli) {
    cli.show(await cli.call("tag.list", params), (tags) =>
      table(tags.map((tag) => [tag.name, yellow(shortId(tag.commit_id)), subjectOf(tag.message)])),
    );
  },
});

export const tag = defineCommand({
  summary: "Give a commit a name, or list tags",
  inputs: {
    names: operands("[names...]", "the new tag and its commit, HEAD by default; or what -d and -l act on", "revision"),
    commit: text("-c, --commit <revision>", "the commit to tag", "revision"),
    message: message("an annotation"),
    annotate: unabbreviated(
      flag("-a, --annotate", "insist on an annotation; on a terminal, an editor asks for a missing one"),
    ),
    force: flag("--force", "move a tag that exists"),
    delete: unabbreviated(flag("-d, --delete", "remove these tags")),
    list: unabbreviated(flag("-l, --list", "print the names of the tags, or of those that match these globs")),
  },
  inClient: ({ annotate, message }) => annotate === true && message === undefined,
  async run({ names, annotate, delete: removes, list: lists, ...params }, cli) {
    const [name, revision] = names;
    const modes = [removes, lists, annotate ?? params.message ?? params.force].filter(
      (one) => one !== undefined,
    ).length;
    if (modes > 1 || ((removes || annotate) && name === undefined) || (names.length > 2 && !removes && !lists)) {
      throw usageError("Those flags and names do not go together.", "See `muse tag --help`.");
    }
    if (lists) return listNames(cli, names, params.commit);
    if (removes) return removeAll(cli, names, params.commit);
    const { commit = revision } = params;
    if (name === undefined) return list.run({ commit }, cli);
    const message = params.message ?? (annotate && (await askForAnnotation(cli, name)));
    cli.show(await cli.call("tag", { ...params, name, commit, message }), created);
  },
});

async function listNames(cli: Cli, globs: readonly string[], commit: string | undefined): Promise<void> {
  const all = await cli.call("tag.list", { commit });
  const tags = all.filter(({ name }) => globs.length === 0 || globs.some((glob) => fnmatch(glob, name)));
  cli.show(tags, () => [...new Set(tags.map(({ name }) => name))]);
}

/** As in git, a name that is no tag does not keep the others from being removed. */
async function removeAll(cli: Cli, names: readonly string[], commit: string | undefined): Promise<void> {
  const removed = [];
  for (const name of names) {
    try {
      removed.push(await cli.call("tag.delete", { name, commit }));
    } catch (error) {
      if (!(error instanceof RpcError) || error.code !== "unknown-tag") throw error;
      cli.exitCode = cli.output.report(error);
    }
  }
  cli.show(removed, (all) => all.map(deleted));
}

async function askForAnnotation(cli: Cli, name: string): Promise<string> {
  if (!canAsk(cli)) throw usageError("-a needs a message.", "Give it with -m.");
  return withTempFolder((folder) =>
    askForMessage(cli, `${folder}/TAG_EDITMSG`, "", [`Write a message for the tag ${name}.`]),
  );
}

export const add = defineCommand({
  summary: "Put a label on a commit; one label can mark many",
  inputs: { name, commit: optional("[revision]", "HEAD by default", "revision"), message: message("an annotation") },
  async run(params, cli) {
    cli.show(await cli.call("tag.add", params), created);
  },
});

export const show = defineCommand({
  summary: "Describe a tag",
  inputs: { name },
  async run(params, cli) {
    cli.show(await cli.call("tag.show", params), (found) => [
      yellow(`tag ${found.name}`),
      `Date:   ${cli.zone.format(found.created_at)}`,
      found.commit_ids.map((id) => `Commit: ${id}${id === found.commit_id ? ` ${found.subject}` : ""}`),
      found.message !== "" && ["", found.message],
    ]);
  },
});

export const remove = defineCommand({
  summary: "Remove a tag",
  inputs: { name, commit: optional("[revision]", "only from this commit", "revision") },
  async run(params, cli) {
    cli.show(await cli.call("tag.delete", params), deleted);
  },
});
