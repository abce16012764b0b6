import { stringify } from "smol-toml";
import * as z from "zod";
import { formatJson, parseJson, parseToml } from "../../disk/documents.ts";
import { BISECT_RECORD } from "../../merge/pending.ts";
import { idSchema } from "../../storage/ids.ts";
import { type Head, readHead } from "../../storage/refs.ts";
import type { Records } from "../../storage/repository.ts";
import type { Transaction } from "../../transaction/transaction.ts";

/** Python never leaves the branch during a bisect, so its file has no place for where to return to. */
const ORIGIN_RECORD = "local/bisect.json";

const ids = z.array(idSchema).default([]);

const stateSchema = z.looseObject({
  bad_id: z.union([idSchema, z.literal("")]).default(""),
  branch: z.string().default(""),
  good_ids: ids,
  skipped_ids: ids,
  remaining: ids,
  /** Each is `<commit id> <good|bad|skip> <timestamp>`. */
  log: z.array(z.string()).default([]),
});

const originSchema = z.object({ version: z.literal(1), branch: z.string().nullable(), commitId: idSchema.nullable() });

export type BisectState = z.output<typeof stateSchema>;

export const VERDICTS = ["good", "bad", "skip"] as const;

export type Verdict = (typeof VERDICTS)[number];

export function newBisectState({ branch }: Head): BisectState {
  return stateSchema.parse({ branch: branch ?? "" });
}

export function readBisectState(records: Records): BisectState | null {
  const text = records.readRecord(BISECT_RECORD);
  return text === null ? null : parseToml(text, stateSchema, `.muse/${BISECT_RECORD}`);
}

/** Where HEAD was when the session began. One that Python began has not moved it yet. */
export function readOrigin(records: Records): Head {
  const text = records.readRecord(BISECT_RECORD) === null ? null : records.readRecord(ORIGIN_RECORD);
  return text === null ? readHead(records) : parseJson(text, originSchema, `.muse/${ORIGIN_RECORD}`);
}

/** Call it before HEAD moves. Null ends the session. */
export function writeBisectState(tx: Transaction, state: BisectState | null): void {
  tx.writeRecord(ORIGIN_RECORD, state && formatJson({ version: 1, ...readOrigin(tx) }));
  tx.writeRecord(BISECT_RECORD, state && `${stringify(state).trimEnd()}\n`);
}

export function verdictsIn({ log }: BisectState): { commit_id: string; verdict: Verdict; at: string }[] {
  return log.flatMap((line) => {
    const [, commit_id, word, at = ""] = /^([0-9a-f]{64}) (\w+) ?(.*)$/s.exec(line) ?? [];
    const verdict = VERDICTS.find((one) => one === word);
    return commit_id === undefined || verdict === undefined ? [] : [{ commit_id, verdict, at }];
  });
}
