import { TimeSlicer } from "../../common/time-slicer.ts";
import { listIfPresent } from "../disk/files.ts";
import { byPath, childOf, isReservedName } from "../disk/paths.ts";
import type { IgnoreMatch } from "../ignore/rules.ts";
import type { Tracker } from "./tracker.ts";

export interface IgnoredPath {
  /** Ends in a slash for a folder that is ignored whole. */
  readonly path: string;
  readonly pattern: string;
  readonly source: string;
}

/** Lists what the ignore rules hide, each with the rule that hides it. */
export async function listIgnored(root: string, { scanner, index }: Tracker): Promise<IgnoredPath[]> {
  const found: IgnoredPath[] = [];
  const slicer = new TimeSlicer();
  const queue: [string, IgnoreMatch | null][] = [["", null]];
  for (const [folder, inherited] of queue) {
    for (const entry of listIfPresent(`${root}/${folder}`)) {
      const path = childOf(folder, entry.name);
      if (isReservedName(entry.name) || index.get(path)?.statFingerprint) continue;
      const ignoredBy = scanner.rules.matchName(folder, inherited, entry.name, entry.isDirectory());
      if (scanner.knows(path)) queue.push([path, ignoredBy]);
      else if (ignoredBy !== null) {
        found.push({
          path: entry.isDirectory() ? `${path}/` : path,
          pattern: ignoredBy.rule.text,
          source: ignoredBy.rule.source,
        });
      }
    }
    if (slicer.due) await slicer.yield();
  }
  return found.sort(byPath);
}
