import { renameSync } from "node:fs";
import { join } from "node:path";
import { parseStateRecord } from "../disk/documents.ts";
import { makeFolders, readIfPresent, removeIfPresent, statIfPresent } from "../disk/files.ts";
import { listPaths, messageOf } from "../errors.ts";
import type { Repository } from "../repository/repository.ts";
import type { Task } from "../task.ts";
import { appendToReflog } from "./append-reflog.ts";
import { operationNumbers, operationPath, operationsFolder } from "./operation-log.ts";
import { type Plan, planSchema, reversed } from "./plan.ts";
import { PlanApplier } from "./plan-applier.ts";

// The caller must hold the repository lock for everything in this file except `hasJournal`.

const journalPath = (repo: Repository) => join(repo.ownDir, "local", "journal.json");

/** True while a command is applying its plan, and after one was killed doing so. */
export function hasJournal(repo: Repository): boolean {
  return statIfPresent(journalPath(repo)) !== undefined;
}

export interface RunOptions {
  readonly task: Task;
  readonly statFingerprints: ReadonlyMap<string, number>;
  readonly cwd: string;
}

/** Applies a plan wholly or not at all. Once the journal is on disk, a crash no longer cancels it. */
export async function runPlan(
  repo: Repository,
  plan: Plan,
  { task, statFingerprints, cwd }: RunOptions,
): Promise<void> {
  const applier = new PlanApplier(repo, plan);
  let journal: string | undefined;
  try {
    applier.prepare(task);
    makeFolders(operationsFolder(repo), repo.disk.umask);
    journal = repo.disk.writeTemp(JSON.stringify(plan));
    repo.disk.markForFlush(journal);
    await repo.flush();
    task.throwIfCancelled();
    applier.checkRecords();
    try {
      repo.disk.renameInto(journal, journalPath(repo));
      await repo.flush();
      const left = applier.applyFiles(statFingerprints, cwd);
      applier.applyRecords("throw");
      await repo.flush();
      if (left.length > 0) task.warn(leftInPlace(left));
    } catch (error) {
      // If the rollback fails too, the journal stays, and the next command recovers from it.
      await rollBack(repo, plan).catch(() => {});
      throw error;
    }
    for (const warning of logCompletion(repo, plan)) task.warn(warning);
  } finally {
    applier.removeTempFiles();
    if (journal !== undefined) removeIfPresent(journal);
  }
}

/** Finishes or rolls back a command that was cut short. Returns what the user should be told. */
export async function recover(repo: Repository): Promise<string[]> {
  const text = readIfPresent(journalPath(repo))?.toString();
  if (text === undefined) return [];
  const plan = parseStateRecord(text, planSchema, journalPath(repo));
  const applier = new PlanApplier(repo, plan);
  const report = (outcome: string, left: readonly string[]) => [
    `"${plan.command}" was interrupted, and has now been ${outcome}.`,
    ...(left.length > 0 ? [leftInPlace(left)] : []),
  ];
  try {
    applier.checkRecords();
    applier.prepare();
    await repo.flush();
    const left = applier.applyFiles();
    applier.applyRecords("throw");
    await repo.flush();
    return [...report("finished", left), ...logCompletion(repo, plan)];
  } catch {
    return report("rolled back", await rollBack(repo, plan));
  } finally {
    applier.removeTempFiles();
    repo.disk.removeAbandonedTempFiles();
  }
}

async function rollBack(repo: Repository, plan: Plan): Promise<string[]> {
  const applier = new PlanApplier(repo, reversed(plan));
  try {
    applier.prepare();
    await repo.flush();
    const left = applier.applyFiles();
    applier.applyRecords("skip");
    await repo.flush();
    removeIfPresent(journalPath(repo));
    return left;
  } finally {
    applier.removeTempFiles();
  }
}

/**
 * Writes the reflog, and moves the journal into the operation log. The change is made by now, so a failure here is only
 * a warning.
 */
function logCompletion(repo: Repository, plan: Plan): string[] {
  const warnings = [];
  try {
    for (const { name, lines } of plan.reflog) appendToReflog(repo, name, lines);
  } catch (error) {
    warnings.push(`The reflog could not be written: ${messageOf(error)}`);
  }
  try {
    makeFolders(operationsFolder(repo), repo.disk.umask);
    renameSync(journalPath(repo), operationPath(repo, (operationNumbers(repo)[0] ?? 0) + 1));
  } catch (error) {
    warnings.push(`The operation log could not be written yet: ${messageOf(error)}`);
  }
  return warnings;
}

function leftInPlace(paths: readonly string[]): string {
  return `These files hold newer work, and were left as they are:${listPaths(paths)}`;
}
