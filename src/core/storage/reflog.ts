import { branchRecord } from "./refs.ts";
import type { Records } from "./repository.ts";

const NO_ID = "0".repeat(64);

export interface ReflogEntry {
  readonly oldId: string | null;
  readonly newId: string | null;
  readonly author: string;
  readonly seconds: number;
  readonly operation: string;
}

/** The log of a branch, or of HEAD for null. */
export function reflogRecord(branch: string | null): string {
  return branch === null ? "logs/HEAD" : `logs/${branchRecord(branch)}`;
}

export function formatReflogEntry({ oldId, newId, author, seconds, operation }: ReflogEntry): string {
  const oneLine = (text: string) => text.replace(/[\t\r\n]+/g, " ").trim();
  return `${oldId ?? NO_ID} ${newId ?? NO_ID} ${oneLine(author) || "user"} ${seconds} +0000\t${oneLine(operation)}\n`;
}

/** Newest first. Python copies whole messages in, so lines that are no entry are passed over. */
export function readReflog(records: Records, branch: string | null): ReflogEntry[] {
  const lines = (records.readRecord(reflogRecord(branch)) ?? "").split("\n").reverse();
  return lines.flatMap((line) => parseReflogLine(line) ?? []);
}

export function parseReflogLine(line: string): ReflogEntry | null {
  const match = /^([0-9a-f]{64}) ([0-9a-f]{64}) ([^\t]+) (\d{1,12}) [+-]\d{4}\t(.*)$/s.exec(line);
  if (match === null) return null;
  const [, oldId = "", newId = "", author = "", seconds, operation = ""] = match;
  const idOrNull = (id: string) => (id === NO_ID ? null : id);
  return { oldId: idOrNull(oldId), newId: idOrNull(newId), author, seconds: Number(seconds), operation };
}
