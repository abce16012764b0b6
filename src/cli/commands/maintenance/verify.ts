import { defineCommand } from "../../command.ts";
import { flag } from "../../inputs.ts";
import { quiet, showVerdict } from "../../render/verdict.ts";
import { dim, green, plural, red } from "../../style.ts";

const REMEDY =
  "hint: Restore these from a backup; or delete the damaged files, and unbundle another copy's `muse bundle create --all`.";

const PACK_REMEDY = [
  "hint: Delete no pack in records or chunks. Copy a backup's packs over them, or unbundle another copy's `muse bundle create --all`.",
  "hint: Then run `muse compact`. If only packs in .muse/packs/damaged are named after that, delete that folder.",
];

export const verify = defineCommand({
  summary: "Check all that is stored against its id",
  inputs: { quiet, no_objects: flag("-O, --no-objects", "only check that objects exist") },
  async run({ quiet, ...params }, cli) {
    const result = await cli.call("verify", params);
    const counts = [
      plural(result.refs_checked, "branch", "branches"),
      plural(result.commits_checked, "commit"),
      plural(result.snapshots_checked, "snapshot"),
      plural(result.objects_checked, "object"),
    ];
    showVerdict(cli, result, { passed: result.all_ok, quiet }, ({ all_ok, failures, others_checked, compact }) => [
      failures.map(({ kind, error }) => `${red(`${kind}:`)} ${error}`),
      `Checked ${counts.join(", ")}, and ${others_checked} more that no branch reaches.`,
      all_ok
        ? green("All is intact.")
        : [
            red(`Found ${plural(failures.length, "fault")}.`),
            (compact ? PACK_REMEDY : [REMEDY]).map((line) => dim(line)),
          ],
    ]);
  },
});
