import { needsUpgrade } from "../errors.ts";

export const COMPACT_FEATURE = "compact-store-1";

/** What a repository may name in `requires`. A change that an older Muse must not touch adds its name here. */
const FEATURES: readonly string[] = [COMPACT_FEATURE];

/** Python Muse wrote 1, then 2, and then its own version, whose format holds throughout 0.1. */
const KNOWN_SCHEMA = /^([012]|0\.[01](\..*)?|)$/;

export const requiredBy = (record: Readonly<Record<string, unknown>>) => [record.requires ?? []].flat().map(String);

/** Refuses a repository that needs something this build lacks. `record` is its `repo.json`, which is `file`. */
export function checkFormat(record: Readonly<Record<string, unknown>>, file: string): void {
  const version = String(record.schema_version ?? "");
  if (!KNOWN_SCHEMA.test(version)) throw needsUpgrade(file, `schema version ${version}`);
  const lacking = requiredBy(record).filter((name) => !FEATURES.includes(name));
  if (lacking.length > 0) throw needsUpgrade(file, lacking.join(", "));
}
