import { shortId } from "../../../common/abbreviate.ts";
import { confirm } from "../../ask.ts";
import { defineCommand } from "../../command.ts";
import { flag, operands } from "../../inputs.ts";
import { plural, quoted, table, yellow } from "../../style.ts";

const rows = (records: readonly { fingerprint: string | null; path: string; has_resolution: boolean }[]) =>
  table(
    records.map(({ fingerprint, path, has_resolution }) => [
      yellow(shortId(fingerprint)),
      has_resolution ? "resolution recorded" : "no resolution",
      quoted(path),
    ]),
  );

const forgot = ({ forgotten }: { forgotten: readonly string[] }) => `Forgot ${plural(forgotten.length, "record")}.`;

export const apply = defineCommand({
  summary: "Settle conflicts as they were settled before",
  inputs: { dry_run: flag("-n, --dry-run", "only say which") },
  async run(params, cli) {
    cli.show(await cli.call("rerere.apply", params), ({ applied, conflicts, dry_run }) => [
      applied.map((path) => `${dry_run ? "Would resolve" : "Resolved"} ${quoted(path)}`),
      conflicts.map((path) => `Nothing is recorded for ${quoted(path)}`),
    ]);
  },
});

export const list = defineCommand({
  summary: "List recorded conflicts",
  inputs: {},
  async run(params, cli) {
    cli.show(await cli.call("rerere.list", params), rows);
  },
});

export const status = defineCommand({
  summary: "Say which open conflicts have a recorded resolution",
  inputs: {},
  async run(params, cli) {
    cli.show(await cli.call("rerere.status", params), (open) =>
      open.length === 0 ? "There are no conflicts." : rows(open),
    );
  },
});

export const record = defineCommand({
  summary: "Record the current conflicts, and the resolutions made so far",
  inputs: {},
  async run(params, cli) {
    cli.show(await cli.call("rerere.record", params), ({ recorded }) =>
      recorded.map((path) => `Recorded ${quoted(path)}`),
    );
  },
});

export const forget = defineCommand({
  summary: "Remove records",
  inputs: { targets: operands("<targets...>", "paths or fingerprints", "file") },
  async run(params, cli) {
    cli.show(await cli.call("rerere.forget", params), forgot);
  },
});

export const clear = defineCommand({
  summary: "Remove every record",
  inputs: { yes: flag("-y, --yes", "do not ask") },
  inClient: ({ yes }) => !yes,
  async run({ yes }, cli) {
    const agreed = yes || (await confirm(cli, "Forget every recorded resolution?"));
    cli.show(agreed ? await cli.call("rerere.clear", {}) : { forgotten: [] }, forgot);
  },
});

export const gc = defineCommand({
  summary: "Remove records that have gone unresolved for 60 days",
  inputs: {},
  async run(params, cli) {
    cli.show(await cli.call("rerere.gc", params), forgot);
  },
});
