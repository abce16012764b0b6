import { dirname, join, resolve } from "node:path";
import * as z from "zod";
import { formatJson, parseJson } from "../disk/documents.ts";
import { readIfPresent, statIfPresent } from "../disk/files.ts";
import { idSchema } from "../model/ids.ts";
import { branchInHead } from "./refs.ts";
import { Repository } from "./repository.ts";

const registrationSchema = z.looseObject({
  name: z.string(),
  /** The one that it was made with. Its own HEAD says where it is now. */
  branch: z.string(),
  path: z.string(),
  /** Ours, and the same in the worktree's `link.json`. A worktree of Python's has neither. */
  id: z.uuid().optional(),
});

export type Registration = z.output<typeof registrationSchema>;

const linkSchema = z.object({ repository: z.string(), id: z.uuid().optional() });

export const mainRootOf = (repo: Repository) => dirname(repo.sharedDir);

export function parseRegistration(text: string, record: string): Registration {
  return parseJson(text, registrationSchema, `.muse/${record}`);
}

export function listRegistrations(repo: Repository): Registration[] {
  return repo
    .listRecords("worktrees")
    .filter((file) => file.endsWith(".json"))
    .map((file) => ({
      ...parseRegistration(repo.readRecord(`worktrees/${file}`) ?? "", `worktrees/${file}`),
      name: file.slice(0, -".json".length),
    }));
}

/** Where a folder says that its main worktree is. A damaged link is that worktree's trouble, and counts as none. */
export function readLink(root: string): z.output<typeof linkSchema> | null {
  const text = readIfPresent(join(root, ".muse", "link.json"))?.toString();
  if (text === undefined) return null;
  try {
    const link = linkSchema.parse(JSON.parse(text));
    return { ...link, repository: resolve(root, link.repository) };
  } catch {
    return null;
  }
}

export function writeLink(repo: Repository, root: string, id: string | undefined): void {
  repo.disk.write(join(root, ".muse", "link.json"), formatJson({ version: 1, repository: mainRootOf(repo), id }));
}

/** `unlinked` is a folder that does not point back here: Python's, or one that belongs to a copy of this repository. */
export function stateOf(repo: Repository, { path }: Pick<Registration, "path">): "linked" | "unlinked" | "missing" {
  if (statIfPresent(path) === undefined) return "missing";
  return readLink(path)?.repository === mainRootOf(repo) ? "linked" : "unlinked";
}

/** The roots of the other worktrees, by the branch that each has checked out. */
export function branchesCheckedOutElsewhere(repo: Repository): Map<string, string> {
  const main = new Repository(mainRootOf(repo));
  const roots = listRegistrations(repo).flatMap((one) => (stateOf(repo, one) === "linked" ? one.path : []));
  if (!main.bare) roots.push(main.root);
  const found = new Map<string, string>();
  for (const root of roots.filter((other) => other !== repo.root)) {
    const branch = branchInHead(readIfPresent(join(root, ".muse", "HEAD"))?.toString());
    if (branch !== null) found.set(branch, root);
  }
  return found;
}

/** What is recorded of a removed worktree, so that `undo` can bring it back. */
export const trashNoteSchema = z.object({
  version: z.literal(1),
  /** The inode of the `.muse` that it was made in. A note that came with someone's archive must not steer writes. */
  owner: z.string(),
  path: z.string(),
  branch: z.string().nullable(),
  commitId: idSchema.nullable(),
  /** The files that were dropped, since the commit holds them. */
  committed: z.array(z.string()),
});
