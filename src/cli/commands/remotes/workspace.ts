import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import { defineCommand } from "../../command.ts";
import { operand, optional, text } from "../../inputs.ts";
import { bold, dim, plural, quoted, red, table } from "../../style.ts";

const NO_MEMBERS = "The workspace has no members. `muse workspace add NAME URL` adds one.";
const only = optional("[name]", "only this member");

export const add = defineCommand({
  summary: "Register a member repository",
  inputs: {
    name: operand("<name>", "the member's name"),
    url: operand("<url>", "an https:// or file:// address, or a path", "folder"),
    path: text("--path <folder>", "from the workspace's root; repos/NAME by default", "folder"),
    branch: text("-b, --branch <branch>", "the branch to follow; main by default"),
  },
  async run(params, cli) {
    cli.show(
      await cli.call("workspace.add", params),
      ({ name, path }) => `Added ${name}. \`muse workspace sync\` clones it into ${quoted(path)}.`,
    );
  },
});

export const remove = defineCommand({
  summary: "Unregister a member, and leave its folder",
  inputs: { name: operand("<name>", "the member") },
  async run(params, cli) {
    cli.show(
      await cli.call("workspace.remove", params),
      ({ name, path }) => `Removed ${name}. Its folder ${quoted(path)} was left as it is.`,
    );
  },
});

export const list = defineCommand({
  summary: "List the members",
  inputs: {},
  async run(_, cli) {
    cli.show(await cli.call("workspace.list", {}), (members) => {
      const rows = members.map(({ name, branch, present, head, url }) =>
        present ? [name, branch, "yes", shortId(head), url] : [name, branch, "no", "(not cloned)", url],
      );
      return rows.length === 0 ? NO_MEMBERS : table([["name", "branch", "present", "HEAD", "url"].map(dim), ...rows]);
    });
  },
});

function stateOf({ present, error, current_branch, head, dirty, ahead, behind }: Result<"workspace.status">[number]) {
  if (error !== null) return red(error);
  if (!present) return "not cloned";
  const parts = [
    `${current_branch ?? "detached"} at ${shortId(head)}`,
    dirty ? `${plural(dirty, "file")} changed` : "clean",
    ahead && `${ahead} ahead`,
    behind && `${behind} behind`,
  ];
  return parts.filter(Boolean).join(", ");
}

export const status = defineCommand({
  summary: "Show each member's branch, changes and distance from its remote",
  inputs: { name: only },
  async run(params, cli) {
    cli.show(await cli.call("workspace.status", params), (members) => [
      members.length === 0 && NO_MEMBERS,
      members.map((member) => [
        `${bold(member.name)}: ${stateOf(member)}`,
        dim(`  path: ${quoted(member.path)}`),
        dim(`  url:  ${member.url}`),
      ]),
    ]);
  },
});

export const sync = defineCommand({
  summary: "Clone or pull the members; exits with 1 if any fails or conflicts",
  inputs: { name: only },
  async run(params, cli) {
    const members = await cli.call("workspace.sync", params);
    if (members.some(({ status }) => status === "failed" || status === "conflict")) cli.exitCode = 1;
    cli.show(members, () => [
      members.length === 0 && NO_MEMBERS,
      table(members.map(({ name, status, detail }) => [name, status.replaceAll("_", " "), detail])),
    ]);
  },
});
