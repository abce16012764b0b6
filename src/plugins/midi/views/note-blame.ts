import type { OperationContext } from "../../../core/context/operation-context.ts";
import { newestFirst } from "../../../core/model/graph.ts";
import { checkSelection, type Selection } from "../analysis/selection.ts";
import { matchFiles } from "../compare/match.ts";
import { loadMidi } from "../load.ts";
import type { Note } from "../model/notes.ts";
import { type FileVersion, MidiHistory, versionInParent } from "./history.ts";
import { noteReporter, selectNotes } from "./notes.ts";

/** The notes still to be credited, by where one version of the file has them. */
interface Search extends FileVersion {
  notes: Map<string, Note[]>;
}

const placeOf = ({ track, on }: Note) => `${track} ${on}`;

/** Credits each note to the commit that last added or changed it, through merges, renames and re-saves. */
export function noteBlame(
  ctx: OperationContext,
  options: Selection & { readonly path: string; readonly from?: string; readonly bar?: number },
) {
  const { repo, task } = ctx;
  const { path, id, file, commitId: tip } = loadMidi(ctx, options.path, options.from ?? "HEAD");
  checkSelection(file, path, options);
  const history = new MidiHistory(repo);
  const wanted = selectNotes(file, options);
  const credits = new Map<Note, string>();
  const searches = new Map<string | null, Search[]>([
    [tip, [{ path, id, notes: new Map(wanted.map((note) => [placeOf(note), [note]])) }]],
  ]);

  const handOver = (search: Search, parent: string, old: FileVersion) => {
    const waiting = searches.get(parent) ?? [];
    const target = waiting.find((other) => other.path === old.path) ?? { ...old, notes: new Map<string, Note[]>() };
    for (const [from, to] of unchangedPlaces(history, old, search)) {
      const notes = search.notes.get(to);
      if (notes === undefined) continue;
      target.notes.set(from, [...(target.notes.get(from) ?? []), ...notes]);
      search.notes.delete(to);
    }
    if (target.notes.size > 0 && !waiting.includes(target)) searches.set(parent, [...waiting, target]);
  };

  for (const { id: commitId, parents } of newestFirst(repo.commits, tip === null ? [] : [tip])) {
    if (credits.size === wanted.length) break;
    task.progress("Tracing notes", credits.size, wanted.length);
    for (const search of searches.get(commitId) ?? []) {
      for (const parent of parents) {
        const old = search.notes.size > 0 ? versionInParent(repo, commitId, parent, search.path) : null;
        if (old?.id === search.id && !searches.has(parent)) {
          searches.set(parent, [{ ...old, notes: search.notes }]);
          search.notes = new Map();
        } else if (old !== null) handOver(search, parent, old);
      }
      for (const note of [...search.notes.values()].flat()) credits.set(note, commitId);
    }
    searches.delete(commitId);
  }

  const commits = new Map([...new Set(credits.values())].map((commitId) => [commitId, repo.commits.read(commitId)]));
  const report = noteReporter(file);
  const notes = wanted.flatMap((note) => {
    const commit = commits.get(credits.get(note) ?? "");
    if (commit === undefined) return [];
    const { commit_id: introduced_by, author, committed_at: date, message } = commit;
    return { ...report(note), introduced_by, author, date, message };
  });
  return { track: path, bar: options.bar ?? null, notes };
}

/** The old and new place of each note that is the same in both versions. */
function unchangedPlaces(history: MidiHistory, old: FileVersion, now: Search): (readonly [string, string])[] {
  if (old.id === now.id) return [...now.notes.keys()].map((place) => [place, place]);
  const [before, after] = [history.read(old), history.read(now)];
  if (!before || !after) return [];
  const match = matchFiles(before, after);
  return match.notes.pairs.filter(([a, b]) => match.isUntouched(a, b)).map(([a, b]) => [placeOf(a), placeOf(b)]);
}
