import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { ask, confirm } from "../../ask.ts";
import { defineCommand } from "../../command.ts";
import { choice, flag, operand, text } from "../../inputs.ts";
import { plural, table, yellow } from "../../style.ts";

const SHOWN_ENTRIES = 20;

const tag = operand("<version>", "such as v1.2.0 or 2.0.0-beta.1");
const channel = (about: string) => choice("-c, --channel <channel>", about, ["stable", "beta", "alpha", "nightly"]);

export const add = defineCommand({
  summary: "Record a release, with the changelog since the last one",
  inputs: {
    tag,
    title: text("--title <text>", "one line"),
    body: text("--body <text>", "the release notes"),
    channel: channel("stable, unless the version says alpha, beta or nightly"),
    draft: flag("--draft", "hide it from lists"),
    ref: text("--ref <revision>", "HEAD by default", "revision"),
  },
  async run(params, cli) {
    cli.show(await cli.call("release.add", params), (made) => {
      const facts = `${made.channel}, ${plural(made.changelog.length, "commit")}`;
      return `${made.is_draft ? "Drafted" : "Released"} ${made.tag} at ${shortId(made.commit_id)} (${facts})`;
    });
  },
});

export const list = defineCommand({
  summary: "List releases, newest first",
  inputs: {
    channel: channel("only this channel"),
    include_drafts: flag("--include-drafts", "drafts too"),
    remote: text("--remote <remote>", "list this remote's instead", "remote"),
  },
  async run({ remote, ...params }, cli) {
    const found =
      remote === undefined ? cli.call("release.list", params) : cli.call("release.remote-list", { remote, ...params });
    cli.show(await found, (releases) => {
      const rows = releases.map(({ tag, channel, commit_id, title, is_draft }) => [
        tag,
        channel,
        yellow(commit_id.slice(0, 8)),
        `${subjectOf(title)}${is_draft ? " [DRAFT]" : ""}`.trim(),
      ]);
      return rows.length === 0 ? "No releases found." : table(rows);
    });
  },
});

export const show = defineCommand({
  summary: "Describe a release",
  inputs: { tag },
  async run(params, cli) {
    cli.show(await cli.call("release.show", params), ({ title, body, changelog, ...release }) => [
      yellow(`release ${release.tag}${release.is_draft ? " [DRAFT]" : ""}`),
      title !== "" && `Title:   ${title}`,
      `Channel: ${release.channel}`,
      `Commit:  ${release.commit_id}`,
      `Date:    ${cli.zone.format(release.created_at)}`,
      body !== "" && ["", body],
      changelog.length > 0 && ["", `Changelog (${plural(changelog.length, "commit")}):`],
      table(
        changelog
          .slice(0, SHOWN_ENTRIES)
          .map((entry) => [`  ${yellow(shortId(entry.commit_id))}`, entry.sem_ver_bump, subjectOf(entry.message)]),
      ),
      changelog.length > SHOWN_ENTRIES && `  and ${changelog.length - SHOWN_ENTRIES} more; --json lists them all`,
    ]);
  },
});

export const remove = defineCommand({
  summary: "Remove a release; its commit stays",
  inputs: {
    tag,
    remote: text("--remote <remote>", "delete it there first", "remote"),
    yes: flag("-y, --yes", "do not ask"),
  },
  inClient: ({ yes }) => !yes,
  async run({ tag, remote, yes }, cli) {
    const { is_draft } = await cli.call("release.show", { tag });
    const where = remote === undefined ? "" : ` here and on ${remote}`;
    const agrees = async () =>
      is_draft
        ? confirm(cli, `Delete the draft ${tag}${where}?`)
        : (await ask(cli, `To delete ${tag}${where}, type its version:`)) === tag;
    if (!yes && !(await agrees())) return cli.show({ action: "kept", tag }, () => `Kept release ${tag}`);
    if (remote !== undefined) await cli.call("release.remote-delete", { remote, tag });
    cli.show(await cli.call("release.delete", { tag }), () => `Deleted release ${tag}${where}`);
  },
});
