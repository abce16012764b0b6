import { dirname, join, resolve } from "node:path";
import * as z from "zod";
import { formatJson, parseJson } from "../disk/documents.ts";
import { readIfPresent, statIfPresent } from "../disk/files.ts";
import { idSchema } from "../model/ids.ts";
import { branchInHead } from "./refs.ts";
import { Repository } from "./repository.ts";

const registrationSchema = z.looseObject({
  name: z.string(),
  /** The branch that the worktree was made with. Its own HEAD says where it is now. */
  branch: z.string(),
  path: z.string(),
  /** Matches the id in the worktree's `link.json`. Python Muse writes neither. */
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

/** Reads which repository a linked worktree belongs to. Returns null if the link is missing or damaged. */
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
  /**
   * The inode of the `.muse` that the note was written in. A note that arrived in someone's archive must not decide
   * where files are written.
   */
  owner: z.string(),
  path: z.string(),
  branch: z.string().nullable(),
  commitId: idSchema.nullable(),
  /** The files that were dropped, since the commit holds them. */
  committed: z.array(z.string()),
});
