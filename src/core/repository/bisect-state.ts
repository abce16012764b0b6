import * as z from "zod";
import { parseJson, parseToml } from "../disk/documents.ts";
import { idSchema } from "../model/ids.ts";
import { type Head, readHead } from "./refs.ts";
import type { Records } from "./repository.ts";

export const BISECT_RECORD = "BISECT_STATE.toml";

/**
 * Records where HEAD was before the bisect. Python never leaves the branch during a bisect, so its own file has no
 * field for that.
 */
export const BISECT_ORIGIN_RECORD = "local/bisect.json";

const ids = z.array(idSchema).default([]);

export const bisectStateSchema = z.looseObject({
  bad_id: z.union([idSchema, z.literal("")]).default(""),
  branch: z.string().default(""),
  good_ids: ids,
  skipped_ids: ids,
  remaining: ids,
  /** Each is `<commit id> <good|bad|skip> <timestamp>`. */
  log: z.array(z.string()).default([]),
});

export const bisectOriginSchema = z.object({
  version: z.literal(1),
  branch: z.string().nullable(),
  commitId: idSchema.nullable(),
});

export type BisectState = z.output<typeof bisectStateSchema>;

export const VERDICTS = ["good", "bad", "skip"] as const;

export type Verdict = (typeof VERDICTS)[number];

export function newBisectState({ branch }: Head): BisectState {
  return bisectStateSchema.parse({ branch: branch ?? "" });
}

export function readBisectState(records: Records): BisectState | null {
  const text = records.readRecord(BISECT_RECORD);
  return text === null ? null : parseToml(text, bisectStateSchema, `.muse/${BISECT_RECORD}`);
}

/** Where HEAD was when the bisect began. If Python began it, HEAD has not moved yet. */
export function readOrigin(records: Records): Head {
  const text = records.readRecord(BISECT_RECORD) === null ? null : records.readRecord(BISECT_ORIGIN_RECORD);
  return text === null ? readHead(records) : parseJson(text, bisectOriginSchema, `.muse/${BISECT_ORIGIN_RECORD}`);
}

export function verdictsIn({ log }: BisectState): { commit_id: string; verdict: Verdict; at: string }[] {
  return log.flatMap((line) => {
    const [, commit_id, word, at = ""] = /^([0-9a-f]{64}) (\w+) ?(.*)$/s.exec(line) ?? [];
    const verdict = VERDICTS.find((one) => one === word);
    return commit_id === undefined || verdict === undefined ? [] : [{ commit_id, verdict, at }];
  });
}
