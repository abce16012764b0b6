import { defined } from "../../../common/defined.ts";
import type { RefOutcome } from "../../git/refs.ts";
import type { GitRepository } from "../../git/repository.ts";
import { GIT_REMOTE } from "./import-refs.ts";

export interface RefUpdate {
  /** In full. */
  readonly ref: string;
  /** Null for a new ref. */
  readonly from: string | null;
  readonly to: string;
}

const shortName = (ref: string) => ref.split("/").slice(2).join("/");

/** Says what may become of a branch. One that is to move comes back as an update. */
export async function judgeBranch(git: GitRepository, update: RefUpdate): Promise<RefOutcome | RefUpdate> {
  const { from, to } = update;
  const name = shortName(update.ref);
  const contains = async (tip: string, other: string) =>
    (await git.attempt(["merge-base", "--is-ancestor", other, tip])) !== null;
  if (from === to) return { name, status: "up_to_date" };
  if (from === null || (await contains(to, from))) return update;
  if (await contains(from, to)) return { name, status: "ahead" };
  return { name, status: "diverged", reason: `import again, and merge ${GIT_REMOTE}/${name} into it` };
}

/** Moves each ref, provided that it is still where it was. */
export async function moveRefs(git: GitRepository, updates: readonly RefUpdate[]): Promise<RefOutcome[]> {
  const attempt = async (some: readonly RefUpdate[]) => {
    const commands = some.map(({ ref, from, to }) =>
      from === null ? `create ${ref} ${to}\n` : `update ${ref} ${to} ${from}\n`,
    );
    const process = git.start(["update-ref", "-m", "muse git export", "--stdin"]).queue(commands.join("")).endInput();
    return (await process.outcome()).exitCode === 0 ? null : process.complaint;
  };
  const outcomeOf = ({ ref, from }: RefUpdate, reason: string | null): RefOutcome =>
    reason === null
      ? { name: shortName(ref), status: from === null ? "created" : "updated" }
      : { name: shortName(ref), status: "blocked", reason };
  if (updates.length === 0 || (await attempt(updates)) === null)
    return updates.map((update) => outcomeOf(update, null));
  // git moves all or none, so one that it refuses would hold up the others.
  const outcomes = [];
  for (const update of updates) outcomes.push(outcomeOf(update, await attempt([update])));
  return outcomes;
}

/**
 * Moves a branch that git has checked out, and its files with it. Otherwise they would look like edits that take the
 * new commits back. Where git and Muse share the folder, the files are there already, and only git's index follows.
 */
export async function moveCheckedOut(
  git: GitRepository,
  update: RefUpdate,
  folder: string,
  isShared: boolean,
): Promise<RefOutcome> {
  const from = update.from ?? defined((await git.lines(["hash-object", "-t", "tree", "--stdin"]))[0]);
  const switchFiles = async (old: string, wanted: string) => {
    await git.attempt(["update-index", "-q", "--refresh"], "", folder);
    const process = git.start(["read-tree", "-m", isShared ? "-i" : "-u", old, wanted], folder).endInput();
    return (await process.outcome()).exitCode === 0 ? null : process.complaint;
  };
  const complaint = await switchFiles(from, update.to);
  if (complaint !== null) {
    return {
      name: shortName(update.ref),
      status: "blocked",
      reason: `it is checked out at ${folder}, where git says: ${complaint}`,
    };
  }
  const outcome = defined((await moveRefs(git, [update]))[0]);
  if (outcome.status === "blocked") await switchFiles(update.to, from);
  return outcome;
}
