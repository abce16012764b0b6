import { subjectOf } from "../../../common/abbreviate.ts";
import { isPlainObject } from "../../../common/plain-object.ts";
import { defineCommand } from "../../command.ts";
import { count, type Input, operand, optional, text, usageError } from "../../inputs.ts";
import { dim, table } from "../../style.ts";
import { hub } from "./connection.ts";

export function requiredText(spelling: string, about: string, complete?: Input["complete"]): Input<string> {
  const read = (given: readonly string[]) => {
    const value = given.at(-1);
    if (value === undefined) throw usageError(`${spelling} is required.`, `It gives ${about}.`);
    return value;
  };
  return { ...text(spelling, `${about} (required)`, complete), read };
}

export const pushRelease = defineCommand({
  summary: "Send a release to a remote",
  inputs: {
    tag: operand("<tag>", "the release"),
    remote: text("--remote <remote>", "by default the upstream, or origin", "remote"),
  },
  async run(params, cli) {
    cli.show(await cli.call("release.push", params), ({ tag, remote }) => `Pushed the release ${tag} to ${remote}`);
  },
});

function parseCapabilities(typed: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(typed);
    if (isPlainObject(value) && !Array.isArray(value)) return value;
  } catch {
    // Invalid JSON gets the same error as JSON of the wrong shape.
  }
  throw usageError("--capabilities takes a JSON object.", `For example '{"merge_semantics": "three_way"}'.`);
}

export const publish = defineCommand({
  summary: "Register a domain in a hub's marketplace",
  inputs: {
    author: requiredText("--author <name>", "your name on the hub"),
    slug: requiredText("--slug <slug>", "the domain's name in addresses"),
    name: requiredText("--name <name>", "the name to show"),
    description: requiredText("--description <text>", "what the domain models"),
    viewer_type: requiredText("--viewer-type <type>", "the kind of viewer that suits it"),
    version: text("--version <version>", "0.1.0 by default"),
    capabilities: text("--capabilities <json>", "by default those of the repository's domain"),
    hub,
  },
  async run({ capabilities: typed, ...params }, cli) {
    const capabilities = typed === undefined ? undefined : parseCapabilities(typed);
    cli.show(
      await cli.call("domains.publish", { ...params, capabilities }),
      (made) => `Domain published: ${made.scoped_id}`,
    );
  },
});

export const search = defineCommand({
  summary: "Search a hub's marketplace",
  inputs: {
    query: optional("[query]", "part of a name or a description"),
    page: count("--page <number>", "which page of 20"),
    hub,
  },
  async run(params, cli) {
    cli.show(await cli.call("domains.search", params), ({ domains, total, page }) => [
      table(domains.map((one) => [one.scoped_id, one.version, one.display_name, subjectOf(one.description)])),
      total === 0 && "No domain matches.",
      total > domains.length && dim(`Page ${page}; ${total} match in all. --page shows the others.`),
    ]);
  },
});
