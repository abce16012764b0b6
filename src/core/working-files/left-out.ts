// A commit warns about files that it leaves out without having been told to. It names each only once, or people would
// stop reading.

import * as z from "zod";
import { groupBy } from "../../common/group-by.ts";
import type { OperationContext } from "../context/operation-context.ts";
import { formatJson } from "../disk/documents.ts";
import { byPath, foldersAbove } from "../disk/paths.ts";
import type { Change } from "../model/tree.ts";
import type { Records } from "../repository/repository.ts";
import { statWorkingFile } from "../repository/working-paths.ts";
import type { LeftOut } from "../stat-index/view.ts";
import type { Transaction } from "../transaction/transaction.ts";

const NAMED_RECORD = "local/left-out.json";
const namedSchema = z.object({ version: z.literal(1), paths: z.array(z.string()) });
const PATHS_A_LINE = 8;
const MAX_PROBES = 5000;

/**
 * Warns about files that a commit of the working tree leaves out for the first time, and about ignore rules that look
 * mistaken.
 */
export async function nameLeftOut(ctx: OperationContext, tx: Transaction, changes: readonly Change[]): Promise<void> {
  const { leftOut, warnings } = await ctx.worktree.omissions();
  for (const warning of warnings) ctx.task.warn(warning);
  const named = readNamed(tx);
  const known = leftOut.filter(({ path }) => named.has(path));
  const fresh = [...leftOut.filter(({ path }) => !named.has(path)), ...movedInto(ctx.repo.root, known, changes)];
  if (fresh.length > 0) ctx.task.warn(describe(fresh.sort(byPath)));
  const paths = leftOut.map(({ path }) => path).sort();
  tx.writeRecord(NAMED_RECORD, paths.length === 0 ? null : formatJson({ version: 1, paths }));
}

/** A damaged record only means that everything is named once more. */
function readNamed(records: Records): Set<string> {
  try {
    return new Set(namedSchema.parse(JSON.parse(records.readRecord(NAMED_RECORD) ?? "")).paths);
  } catch {
    return new Set();
  }
}

/**
 * Finds deleted files that have reappeared inside an ignored folder that was named earlier. Such a folder may be too
 * large to search, so only likely paths are probed.
 */
function movedInto(root: string, known: readonly LeftOut[], changes: readonly Change[]): LeftOut[] {
  const folders = known.filter(({ path }) => path.endsWith("/"));
  const found: LeftOut[] = [];
  let probes = 0;
  for (const { path } of changes.filter(({ after }) => after === null)) {
    const endings = [path, ...foldersAbove(path).map((folder) => path.slice(folder.length + 1))];
    for (const { path: folder, reason } of folders) {
      probes += endings.length;
      if (probes > MAX_PROBES) return found;
      const ending = endings.find((one) => isFile(root, folder + one));
      if (ending !== undefined) found.push({ path: folder + ending, reason });
    }
  }
  return found;
}

function isFile(root: string, path: string): boolean {
  try {
    return statWorkingFile(root, path) !== undefined;
  } catch {
    return false;
  }
}

function describe(leftOut: readonly LeftOut[]): string {
  const lines = [...groupBy(leftOut, ({ reason }) => reason)].map(([reason, all]) => {
    const shown = all.slice(0, PATHS_A_LINE).map(({ path }) => path);
    const more = all.length > shown.length ? `, and ${all.length - shown.length} more` : "";
    return `  ${shown.join(", ")}${more} (${reason})`;
  });
  const anyIgnored = leftOut.some(({ reason }) => reason.startsWith("ignored"));
  const remedy = anyIgnored ? " A line such as !/PATH in .museignore brings an ignored path in." : "";
  return ["These are not committed:", ...lines, `\`muse status --ignored\` lists all.${remedy}`].join("\n");
}
