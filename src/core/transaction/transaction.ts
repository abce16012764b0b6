import { authorOf, type OperationContext } from "../context/operation-context.ts";
import { withLock } from "../disk/lock.ts";
import { foldersAbove } from "../disk/paths.ts";
import { refusal } from "../errors.ts";
import { readIdentity } from "../repository/identity.ts";
import { branchesCheckedOutElsewhere } from "../repository/linked-worktrees.ts";
import { formatReflogEntry, reflogRecord } from "../repository/reflog.ts";
import { branchInHead, branchRecord, formatHead, type Head, readBranch, readHead } from "../repository/refs.ts";
import type { Records, Repository } from "../repository/repository.ts";
import { formatStage, STAGE_RECORD, type Stage } from "../repository/stage.ts";
import type { Task } from "../task.ts";
import { timestamp } from "../time.ts";
import { FilePlanner } from "./file-planner.ts";
import { recover, runPlan } from "./journal.ts";
import { pinUncommitted } from "./pin.ts";
import { isRecordName, type Plan, packRecord } from "./plan.ts";

/**
 * Changes refs, records and working files atomically. `work` runs under the lock and describes the change on the
 * transaction. The change then happens wholly or not at all, and `muse undo` can take it back. `command` is its name in
 * the operation log.
 */
export function transact<T>(
  ctx: Pick<OperationContext, "repo" | "caller" | "task">,
  command: string,
  work: (tx: Transaction) => T | Promise<T>,
): Promise<T> {
  const { repo, task } = ctx;
  const run = async () => {
    // This command would write in the old format, where nobody looks any more.
    if (readIdentity(repo.sharedDir).format !== repo.format) {
      throw refusal(
        "store-changed",
        "`muse compact` changed the format while this command ran.",
        "Nothing was changed. Run the command again.",
      );
    }
    for (const warning of await recover(repo)) task.warn(warning);
    const tx = new Transaction(repo, task, authorOf(ctx), command);
    const result = await work(tx);
    const plan = tx.toPlan();
    pinUncommitted(repo, plan, () => readHead(repo).commitId);
    if (plan.files.length + plan.records.length === 0) await repo.flush();
    else await runPlan(repo, plan, { task, statFingerprints: tx.files.statFingerprints, cwd: ctx.caller.cwd });
    return result;
  };
  return withLock(repo.lockDir, { umask: repo.disk.umask, signal: task.signal }, run).finally(() =>
    repo.discardWrites(),
  );
}

/**
 * Collects a change. Reading a record through it shows the transaction's own writes. A record that it writes must be
 * unchanged on disk when the change is applied.
 */
export class Transaction implements Records {
  readonly files: FilePlanner;
  reverses: Plan["reverses"];
  readonly #seen = new Map<string, string | null>();
  readonly #written = new Map<string, string | null>();
  readonly #reflog = new Map<string, string>();

  constructor(
    readonly repo: Repository,
    task: Task,
    public author: string,
    public command: string,
  ) {
    this.files = new FilePlanner(repo, task);
  }

  readRecord(name: string): string | null {
    const written = this.#written.get(name);
    if (written !== undefined) return written;
    // An empty record may be one that Python is in the middle of writing.
    if (!this.#seen.has(name) || this.#seen.get(name) === "") this.#seen.set(name, this.repo.readRecord(name));
    return this.#seen.get(name) ?? null;
  }

  /** Null removes the record. */
  writeRecord(name: string, text: string | null): void {
    if (!isRecordName(name)) throw refusal("unsafe-path", `${JSON.stringify(name)} leads outside .muse.`);
    this.readRecord(name);
    this.#written.set(name, text);
  }

  writeStage(stage: Stage): void {
    this.writeRecord(STAGE_RECORD, formatStage(stage));
  }

  /** Null deletes the branch. `reason` goes in the reflog. */
  setBranch(branch: string, commitId: string | null, reason: string): void {
    const old = readBranch(this, branch);
    if (old === null && commitId !== null) this.#checkRoomFor(branch);
    this.writeRecord(branchRecord(branch), commitId);
    if (old === commitId) return;
    this.log(branch, old, commitId, reason);
    if (branchInHead(this.readRecord("HEAD")) === branch) this.log(null, old, commitId, reason);
  }

  /** Moves the current branch, or HEAD itself when it is detached. */
  advanceHead(commitId: string, reason: string): void {
    const { branch } = readHead(this);
    if (branch === null) this.switchHead({ branch, commitId }, reason);
    else this.setBranch(branch, commitId, reason);
  }

  switchHead(head: Head, reason: string): void {
    const old = readHead(this).commitId;
    this.writeRecord("HEAD", formatHead(head));
    if (head.commitId !== null) this.log(null, old, head.commitId, reason);
  }

  /** Adds to the reflog of a branch, or of HEAD for null. */
  log(branch: string | null, oldId: string | null, newId: string | null, operation: string): void {
    this.logTo(reflogRecord(branch), oldId, newId, operation);
  }

  /** Adds to the reflog that the record `name` holds. */
  logTo(name: string, oldId: string | null, newId: string | null, operation: string): void {
    const line = formatReflogEntry({
      oldId,
      newId,
      operation,
      author: this.author,
      seconds: Math.floor(Date.now() / 1000),
    });
    this.#reflog.set(name, (this.#reflog.get(name) ?? "") + line);
  }

  /** Starts the reflog of a branch with that of another, unless it has one already. */
  inheritLog(branch: string, from: string): void {
    const lines = this.repo.readRecord(reflogRecord(from));
    if (lines && this.repo.readRecord(reflogRecord(branch)) === null) {
      this.#reflog.set(reflogRecord(branch), `${lines.trimEnd()}\n`);
    }
  }

  toPlan(): Plan {
    const changed = [...this.#written].filter(([name, text]) => text !== this.#seen.get(name));
    this.#checkOtherWorktrees(changed);
    return {
      version: 1,
      command: this.command,
      author: this.author,
      at: timestamp(),
      head: readHead(this).commitId,
      reverses: this.reverses,
      files: this.files.steps(),
      records: changed.map(([name, text]) => ({
        name,
        before: packRecord(this.repo, this.#seen.get(name) ?? null),
        after: packRecord(this.repo, text),
      })),
      reflog: [...this.#reflog].map(([name, lines]) => ({ name, lines })),
    };
  }

  /** A slash in a branch name is a folder, so `a` and `a/b` cannot both exist. */
  #checkRoomFor(branch: string): void {
    const below = this.repo.listRecords(branchRecord(branch)).map((name) => `${branch}/${name}`);
    const other = [...foldersAbove(branch), ...below].find((name) => this.readRecord(`refs/heads/${name}`) !== null);
    if (other === undefined) return;
    throw refusal(
      "branch-exists",
      `There cannot be a branch "${branch}" while "${other}" exists.`,
      "Choose another name.",
    );
  }

  /**
   * Refuses to move a branch that another worktree has checked out. That worktree's files would look like edits that
   * undo the move.
   */
  #checkOtherWorktrees(changed: readonly (readonly [string, string | null])[]): void {
    const branches = changed.flatMap(([name, text]) => branchInHead(name === "HEAD" ? text : name) ?? []);
    if (branches.length === 0) return;
    const elsewhere = branchesCheckedOutElsewhere(this.repo);
    const taken = branches.find((branch) => elsewhere.has(branch));
    if (taken === undefined) return;
    throw refusal(
      "branch-in-use",
      `The branch "${taken}" is checked out at ${elsewhere.get(taken)}.`,
      "Work on it there, or switch that worktree to another branch.",
    );
  }
}
