import { Pacer } from "../../common/pacer.ts";
import { listIfPresent } from "../disk/files.ts";
import { byPath, childOf, isReservedName } from "../disk/paths.ts";
import type { Verdict } from "../ignore/rules.ts";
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
  const pacer = new Pacer();
  const queue: [string, Verdict | null][] = [["", null]];
  for (const [folder, inherited] of queue) {
    for (const entry of listIfPresent(`${root}/${folder}`)) {
      const path = childOf(folder, entry.name);
      if (isReservedName(entry.name) || index.get(path)?.stamp) continue;
      const verdict = scanner.rules.judge(folder, inherited, entry.name, entry.isDirectory());
      if (scanner.knows(path)) queue.push([path, verdict]);
      else if (verdict !== null) {
        found.push({
          path: entry.isDirectory() ? `${path}/` : path,
          pattern: verdict.rule.text,
          source: verdict.rule.source,
        });
      }
    }
    if (pacer.due) await pacer.yield();
  }
  return found.sort(byPath);
}
