import { dirname, join } from "node:path";
import * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import { readIfPresent } from "../disk/files.ts";
import { branchInHead } from "./refs.ts";
import { Repository } from "./repository.ts";

const registrationSchema = z.looseObject({ name: z.string(), branch: z.string(), path: z.string() });

export type Registration = z.output<typeof registrationSchema>;

export function listRegistrations(repo: Repository): Registration[] {
  return repo
    .listRecords("worktrees")
    .filter((file) => file.endsWith(".json"))
    .map((file) =>
      parseJson(repo.readRecord(`worktrees/${file}`) ?? "", registrationSchema, `.muse/worktrees/${file}`),
    );
}

/** The roots of the other worktrees, by the branch that each has checked out. */
export function branchesCheckedOutElsewhere(repo: Repository): Map<string, string> {
  const main = new Repository(dirname(repo.sharedDir));
  const roots = listRegistrations(repo).map(({ path }) => path);
  if (!main.bare) roots.push(main.root);
  const found = new Map<string, string>();
  for (const root of roots.filter((other) => other !== repo.root)) {
    const branch = branchInHead(readIfPresent(join(root, ".muse", "HEAD"))?.toString());
    if (branch !== null) found.set(branch, root);
  }
  return found;
}
