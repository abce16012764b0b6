import { lstatSync, readdirSync, readlinkSync } from "node:fs";

/**
 * Which of these files some program has open for writing. This works only on Linux, and only for the user's own
 * programs.
 */
export function openForWriting(files: ReadonlySet<string>): Set<string> {
  const open = new Set<string>();
  if (files.size === 0 || process.platform !== "linux") return open;
  for (const pid of orNothing(() => readdirSync("/proc")) ?? []) {
    if (!/^\d+$/.test(pid)) continue;
    for (const fd of orNothing(() => readdirSync(`/proc/${pid}/fd`)) ?? []) {
      const link = `/proc/${pid}/fd/${fd}`;
      const file = orNothing(() => readlinkSync(link));
      // The link's own permissions are the mode that the file was opened in.
      if (file !== null && files.has(file) && (orNothing(() => lstatSync(link).mode) ?? 0) & 0o200) open.add(file);
    }
  }
  return open;
}

/** Ignores errors, because processes and descriptors come and go, and those of other users cannot be read. */
function orNothing<T>(look: () => T): T | null {
  try {
    return look();
  } catch {
    return null;
  }
}
