import { defined } from "../../common/defined.ts";
import type { Bump, DomainPlugin } from "../../core/plugin-api/contract.ts";
import type { Splice } from "../kit/splice.ts";
import { isSplice, spliceBetween, spliced } from "../kit/splice.ts";
import { NO_BYTES } from "../midi/model/file.ts";
import { trioOfRoots } from "./compare/trio.ts";
import type { Change } from "./diff/changes.ts";
import { changesOf } from "./diff/changes.ts";
import { detailOf, linesOfChanges, summaryOfChanges } from "./diff/lines.ts";
import { DIMENSIONS_OF_PROJECTS } from "./merge/disputes.ts";
import { mergeProjects } from "./merge/merge.ts";
import type { Format } from "./model/format.ts";
import type { Project } from "./model/project.ts";
import { readProject } from "./model/project.ts";

/** Null stands for a file that is not there. */
type State = { readonly project: Project | null };

/** Makes the plugin for a format. All formats share its diff and its merge. */
export function projectPlugin(format: Format): DomainPlugin<State, Change | Splice> {
  const stateOf = (bytes: Uint8Array): State => ({ project: readProject(format, bytes) });
  const bytesOf = ({ project }: State) => project?.bytes ?? NO_BYTES;
  return {
    name: format.name,
    schema: {
      description: format.description,
      version: "1",
      topLevel: "tree",
      dimensions: DIMENSIONS_OF_PROJECTS,
      lineMerge: false,
    },
    deserialize: stateOf,
    serialize: bytesOf,
    empty: () => ({ project: null }),
    weigh: format.weigh,
    references: format.samples,

    diff(before, after) {
      const changes = changesBetween(format, before.project, after.project);
      const summary = summaryOfChanges(changes);
      const isWhole = (before.project === null) !== (after.project === null);
      return {
        summary,
        bump: isWhole ? (before.project === null ? "minor" : "major") : bumpOfChanges(changes),
        stored: isWhole ? undefined : { domain: format.name, ops: [] },
        get lines() {
          return linesOfChanges(changes);
        },
        get detail() {
          return detailOf(changes);
        },
        get edits() {
          return changes.length > 0 || isWhole ? [...changes, spliceBetween(bytesOf(before), bytesOf(after))] : [];
        },
      };
    },

    apply(state, edits) {
      const bytes = spliced(bytesOf(state), edits.find(isSplice));
      return bytes.length === 0 ? { project: null } : stateOf(bytes);
    },

    merge(base, ours, theirs, options) {
      const merged = mergeProjects(
        format,
        base?.project ?? null,
        defined(ours.project),
        defined(theirs.project),
        options,
      );
      return { ...merged, state: { project: merged.state } };
    },
  };
}

function changesBetween(format: Format, before: Project | null, after: Project | null): Change[] {
  const roots = [before, after].flatMap((project) => project?.root ?? []);
  const { base, ours } = trioOfRoots(format, format.link(roots));
  if (before === null || after === null) {
    // Every setting of a new file is new, which nobody needs to be told.
    const changes = before === null ? changesOf(null, base) : changesOf(base, null);
    return changes.filter(({ op, kind }) => op !== "changed" && kind !== "other");
  }
  const changes = changesOf(base, ours);
  if (before.schema === after.schema) return changes;
  const words = `format ${before.schema} to ${after.schema}`;
  const nowhere = { track: null, clip: null, bar: null };
  return [{ op: "changed", kind: "format", subject: "", words, implied: false, ...nowhere }, ...changes];
}

/** As for MIDI: others may depend on a track, and on where the bars fall. */
function bumpOfChanges(changes: readonly Change[]): Bump {
  const has = (op: Change["op"], kind: string) => changes.some((change) => change.op === op && change.kind === kind);
  if (has("removed", "track") || has("changed", "time signature")) return "major";
  return has("added", "track") ? "minor" : changes.length > 0 ? "patch" : "none";
}
