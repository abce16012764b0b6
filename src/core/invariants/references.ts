// A project that is committed without its samples opens on this machine, and nowhere else.

import { posix } from "node:path";
import { defined } from "../../common/defined.ts";
import { groupBy } from "../../common/group-by.ts";
import type { OperationContext } from "../context/operation-context.ts";
import { foldersAbove, isSafePath, parentOf } from "../disk/paths.ts";
import { listPaths, systemCode } from "../errors.ts";
import { IgnoreRules } from "../ignore/rules.ts";
import type { Change, Tree } from "../model/tree.ts";
import type { DomainPlugin } from "../plugin-api/contract.ts";
import { readBlobWith } from "../plugin-api/domains.ts";
import { ParseBudget } from "../plugin-api/parse-budget.ts";
import { statWorkingFile } from "../repository/working-paths.ts";
import type { Blobs } from "../store/blobs.ts";

/** A drive, or a prefix by which a program names one of its own folders. */
const ELSEWHERE = /^(\w+:|~\/|\/\/)/;
/** A commit spends about half a second on this at most, and leaves the rest to `check`. */
const MAX_READ_BY_COMMIT = 64 << 20;

export interface LostReference {
  /** The file that needs it. */
  readonly user: string;
  /** From the root, or as the file names it if it is outside. */
  readonly path: string;
  readonly cause: "missing" | "ignored" | "not committed" | "outside the repository";
}

/** The programs run on systems where letter case and Unicode form do not tell names apart. */
const folded = (path: string) => path.normalize("NFC").toLowerCase();

/** The files that some files of a tree need, and that the tree lacks. */
export async function lostReferences(
  ctx: OperationContext,
  tree: Tree,
  users: readonly string[],
  budget?: ParseBudget,
): Promise<LostReference[]> {
  const { repo, domains } = ctx;
  const lost = new Map<string, LostReference>();
  let present: Set<string> | undefined;
  let rules: IgnoreRules | undefined;
  const isPresent = (path: string) => {
    if (tree.files.has(path)) return true;
    present ??= new Set([...tree.files.keys()].map(folded));
    return present.has(folded(path));
  };
  const causeOf = (path: string): LostReference["cause"] => {
    if (foldersAbove(path).some((folder) => tree.files.has(folder))) return "outside the repository";
    if (repo.bare || !isOnDisk(repo.root, path)) return "missing";
    rules ??= IgnoreRules.read(repo, ctx.ignoreDefaults);
    return rules.matchPath(path) === null ? "not committed" : "ignored";
  };
  for (const user of users) {
    for (const { path, alternatives = [] } of await referencesOf(
      await domains.pluginFor(user),
      repo.objects,
      defined(tree.files.get(user)),
      budget,
    )) {
      const places = [path, ...alternatives].map((one) => fromRoot(repo.root, user, one));
      if (places.some((place) => place !== null && isPresent(place))) continue;
      const found = places.flatMap((place) => (place === null ? [] : { path: place, cause: causeOf(place) }));
      const first = places[0] === null ? ({ path, cause: "outside the repository" } as const) : defined(found[0]);
      const reference = { user, ...(found.find(({ cause }) => cause !== "missing") ?? first) };
      lost.set(`${user}\0${reference.path}`, reference);
    }
  }
  return [...lost.values()];
}

async function referencesOf(plugin: DomainPlugin | null, blobs: Blobs, id: string, budget: ParseBudget | undefined) {
  if (plugin === null || (budget !== undefined && !(await budget.allows(plugin, blobs, [id])))) return [];
  const read = await readBlobWith(blobs, id, async (bytes) => ({ references: await plugin.references?.(bytes) }));
  return ("references" in read && read.references) || [];
}

/** Null for a path that leads out of the repository. */
function fromRoot(root: string, user: string, named: string): string | null {
  const path = named.replaceAll("\\", "/");
  if (ELSEWHERE.test(path)) return null;
  const relative = posix.relative(root, posix.resolve(root, parentOf(user), path));
  return isSafePath(relative) ? relative : null;
}

function isOnDisk(root: string, path: string): boolean {
  try {
    return statWorkingFile(root, path) !== undefined;
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
    return false;
  }
}

/** Warns of what the files that a commit changed need, and of what it removed that any file needs. */
export async function warnOfLostReferences(
  ctx: OperationContext,
  tree: Tree,
  changes: readonly Change[],
): Promise<void> {
  const changed = new Set(changes.flatMap(({ path, after }) => (after === null ? [] : path)));
  const removed = new Set(changes.flatMap(({ path, after }) => (after === null ? path : [])));
  const candidates = removed.size > 0 ? new Set([...changed, ...tree.files.keys()]) : changed;
  const users = [...candidates].filter((path) => ctx.domains.hasReferences(path));
  const lost = await lostReferences(ctx, tree, users, new ParseBudget(MAX_READ_BY_COMMIT));
  const news = lost.filter(({ user, path }) => changed.has(user) || removed.has(path));
  for (const [user, group] of groupBy(news, (reference) => reference.user)) {
    const list = listPaths(group.map(({ path, cause }) => `${path} (${cause})`));
    ctx.task.warn(
      `${user} uses files that this commit lacks. Put them in the repository, or a copy of it will lack them too:${list}`,
    );
  }
}
