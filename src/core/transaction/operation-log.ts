import { join } from "node:path";
import { parseJson } from "../disk/documents.ts";
import { listIfPresent, readIfPresent } from "../disk/files.ts";
import type { Repository } from "../repository/repository.ts";
import { type Plan, planSchema } from "./plan.ts";

export interface Operation extends Plan {
  /** Counts from 1 in each worktree. */
  readonly number: number;
}

export const operationsFolder = (repo: Repository) => join(repo.ownDir, "local", "operations");

export const operationPath = (repo: Repository, number: number) => join(operationsFolder(repo), `${number}.json`);

/** Newest first. */
export function operationNumbers(repo: Repository): number[] {
  return listIfPresent(operationsFolder(repo))
    .filter(({ name }) => /^\d+\.json$/.test(name))
    .map(({ name }) => Number.parseInt(name, 10))
    .sort((a, b) => b - a);
}

/** Null once the entry has expired. */
export function readOperation(repo: Repository, number: number): Operation | null {
  const path = operationPath(repo, number);
  const text = readIfPresent(path)?.toString();
  return text === undefined ? null : { ...parseJson(text, planSchema, path), number };
}
