import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { flag, message, operand, optional, text } from "../../inputs.ts";
import { table, yellow } from "../../style.ts";

const name = operand("<name>", "the tag", "tag");
const created = (tag: { name: string; commit_id: string }) => `Tagged ${shortId(tag.commit_id)} as ${tag.name}`;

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
    name: optional("[name]", "the new tag", "tag"),
    revision: optional("[revision]", "HEAD by default", "revision"),
    commit: text("-c, --commit <revision>", "the commit to tag", "revision"),
    message: message("an annotation"),
    force: flag("--force", "move a tag that exists"),
  },
  async run({ name, revision, commit = revision, ...params }, cli) {
    if (name === undefined) return list.run({ commit }, cli);
    cli.show(await cli.call("tag", { name, commit, ...params }), created);
  },
});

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
    cli.show(
      await cli.call("tag.delete", params),
      (gone) => `Deleted tag ${gone.name} (was ${shortId(gone.commit_id)})`,
    );
  },
});
