import { type OperationContext, pathFromRoot } from "../../../core/context/operation-context.ts";
import { refusal } from "../../../core/errors.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import { firstParents } from "../../../core/model/graph.ts";
import { matchFiles } from "../compare/match.ts";
import { changesOf, isResave } from "../diff/changes.ts";
import { NO_FILE } from "../diff/diff.ts";
import { linesOf, summaryOf } from "../diff/lines.ts";
import { storedSummary } from "../diff/stored.ts";
import { readStoredMidi } from "../load.ts";
import { type FileVersion, MidiHistory, versionInParent } from "./history.ts";

/** Compares the files themselves, since a merge or a commit by Python Muse may have stored no notes. */
export function noteLog(
  ctx: OperationContext,
  options: { readonly path: string; readonly from?: string; readonly max?: number },
) {
  const { repo, task } = ctx;
  const { from = "HEAD", max = 50 } = options;
  const history = new MidiHistory(repo);
  const track = pathFromRoot(ctx, options.path);
  const events = [];
  let path = track;
  let found = false;
  for (const { id: commitId, parents } of firstParents(repo.commits, resolveRevision(repo, from))) {
    task.throwIfCancelled();
    const id = repo.treeOf(commitId).files.get(path);
    if (!found && id !== undefined) readStoredMidi(repo, id, path);
    found ||= id !== undefined;
    if (found && events.length >= max) break;
    const now = id === undefined ? null : { path, id };
    const oldId = now === null ? repo.treeOf(parents[0] ?? null).files.get(path) : undefined;
    const old = oldId === undefined ? now && versionInParent(repo, commitId, parents[0], path) : { path, id: oldId };
    path = old?.path ?? path;
    const change = old?.id === id ? null : describe(history, old, now);
    if (change === null) continue;
    const { committed_at: date, message, author } = repo.commits.read(commitId);
    events.push({ commit_id: commitId, date, message, author, ...change });
  }
  if (!found)
    throw refusal(
      "unknown-path",
      `${options.path} is not in the history of ${from}.`,
      "Check the path, or commit the file first.",
    );
  return { track, events: events.slice(0, max) };
}

function describe(history: MidiHistory, old: FileVersion | null, now: FileVersion | null) {
  const [before, after] = [old ? history.read(old) : NO_FILE, now ? history.read(now) : NO_FILE];
  if (before === null || after === null) {
    return {
      summary: `not readable as MIDI ${after === null ? "after" : "before"} this commit`,
      lines: [],
      changes: [],
    };
  }
  const changes = changesOf(matchFiles(before, after));
  if (isResave(changes)) return null;
  const { match } = changes;
  return {
    summary: summaryOf(changes),
    lines: linesOf(changes, true),
    changes: changes.notes.flatMap((change) => [
      ...(change.before ? [{ op: "-" as const, note: storedSummary(change.before, match.before) }] : []),
      ...(change.after ? [{ op: "+" as const, note: storedSummary(change.after, match.after) }] : []),
    ]),
  };
}
