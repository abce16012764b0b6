import { branchRecord, remoteBranchRecord } from "./refs.ts";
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

/** `name` is `<remote>/<branch>`. */
export function trackingReflogRecord(name: string): string {
  return `logs/refs/${remoteBranchRecord(name)}`;
}

export function formatReflogEntry({ oldId, newId, author, seconds, operation }: ReflogEntry): string {
  const oneLine = (text: string) => text.replace(/[\t\r\n]+/g, " ").trim();
  return `${oldId ?? NO_ID} ${newId ?? NO_ID} ${oneLine(author) || "user"} ${seconds} +0000\t${oneLine(operation)}\n`;
}

/** Newest first. Python writes multi-line messages into the log, so lines that are not entries are skipped. */
export function readReflog(records: Records, branch: string | null): ReflogEntry[] {
  return readEntries(records, reflogRecord(branch));
}

/**
 * The earlier tips of a remote-tracking branch, back to when it was last created. An older branch of the same name is
 * unrelated.
 */
export function pastTrackingTips(records: Records, name: string): string[] {
  const entries = readEntries(records, trackingReflogRecord(name));
  const made = entries.findIndex(({ oldId }) => oldId === null);
  const current = made === -1 ? entries : entries.slice(0, made + 1);
  return [...new Set(current.flatMap(({ oldId, newId }) => [newId ?? [], oldId ?? []].flat()))];
}

function readEntries(records: Records, name: string): ReflogEntry[] {
  const lines = (records.readRecord(name) ?? "").split("\n").reverse();
  return lines.flatMap((line) => parseReflogLine(line) ?? []);
}

export function parseReflogLine(line: string): ReflogEntry | null {
  const match = /^([0-9a-f]{64}) ([0-9a-f]{64}) ([^\t]+) (\d{1,12}) [+-]\d{4}\t(.*)$/s.exec(line);
  if (match === null) return null;
  const [, oldId = "", newId = "", author = "", seconds, operation = ""] = match;
  const idOrNull = (id: string) => (id === NO_ID ? null : id);
  return { oldId: idOrNull(oldId), newId: idOrNull(newId), author, seconds: Number(seconds), operation };
}
