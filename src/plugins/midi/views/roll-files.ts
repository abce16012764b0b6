import { type OperationContext, pathFromRoot } from "../../../core/context/operation-context.ts";
import { pathspec } from "../../../core/context/pathspec.ts";
import { followRenames } from "../../../core/diff/describe.ts";
import { MuseError } from "../../../core/errors.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import { diffTrees, type Entry } from "../../../core/model/tree.ts";
import { type Comparison, compare } from "../../../core/operations/history/diff.ts";
import { exportSide } from "../../../core/operations/merging/export-side.ts";
import { MAX_PARSED_BYTES } from "../../../core/plugin-api/domains.ts";
import { matchFiles } from "../compare/match.ts";
import { changesOf } from "../diff/changes.ts";
import { NO_FILE } from "../diff/diff.ts";
import { summaryOf } from "../diff/lines.ts";
import { isMidiPath } from "../load.ts";
import type { MidiFile } from "../model/file.ts";
import { isNoteOn } from "../model/notes.ts";
import { readMidi, UnreadableMidi } from "../model/read.ts";
import { rollOf } from "./roll.ts";

/** For one answer, however many files it has. */
const MAX_NOTES = 200_000;

export async function rollDiff(ctx: OperationContext, options: Comparison & { readonly commit?: string }) {
  const { blobs, changes } =
    options.commit === undefined ? await compare(ctx, options) : changesOfCommit(ctx, options.commit, options.paths);
  const read = (entry: Entry | null) => entry && parse(blobs.size(entry.id), () => blobs.read(entry.id));
  const budget = { notes: MAX_NOTES };
  const songs = changes.filter(({ path }) => isMidiPath(path));
  return {
    files: followRenames(blobs, songs).map(({ path, before, after }) =>
      rolledFile(path, () => [read(before), read(after)], budget),
    ),
  };
}

function changesOfCommit(ctx: OperationContext, revision: string, paths?: readonly string[]) {
  const { repo } = ctx;
  const id = resolveRevision(repo, revision);
  const selected = pathspec(ctx, paths);
  const changes = diffTrees(repo.treeOf(repo.commits.read(id).parent_commit_id), repo.treeOf(id));
  return { blobs: repo.objects, changes: changes.filter(({ path }) => selected(path)) };
}

export async function rollConflict(
  ctx: OperationContext,
  options: { readonly path: string; readonly conflict?: string },
) {
  const path = pathFromRoot(ctx, options.path);
  if (!isMidiPath(path)) return { path, summary: "Not a MIDI file", roll: null };
  const sideOf = async (take: "ours" | "theirs") => {
    const chunks: Uint8Array[] = [];
    let size = 0;
    await exportSide(ctx, { ...options, take }, async (chunk) => {
      size += chunk.length;
      if (size <= MAX_PARSED_BYTES) chunks.push(chunk);
    });
    return () => parse(size, () => Buffer.concat(chunks));
  };
  // A side that deleted the file fails as an unknown path. If both sides fail that way, the path has no conflict.
  const ours = await sideOf("ours").catch(ifDeleted);
  const theirs = await (ours === null ? sideOf("theirs") : sideOf("theirs").catch(ifDeleted));
  const versions = () => [ours?.() ?? null, theirs?.() ?? null] as const;
  return rolledFile(path, versions, { notes: MAX_NOTES }, true);
}

function ifDeleted(error: unknown): null {
  if (error instanceof MuseError && error.facts.code === "unknown-path") return null;
  throw error;
}

function parse(size: number, read: () => Uint8Array): MidiFile {
  if (size > MAX_PARSED_BYTES) throw new UnreadableMidi("it is larger than the limit of 32 MiB");
  return readMidi(read());
}

function rolledFile(
  path: string,
  versions: () => readonly (MidiFile | null)[],
  budget: { notes: number },
  isConflict = false,
) {
  try {
    const [before = NO_FILE, after = NO_FILE] = versions().map((file) => file ?? NO_FILE);
    const notes = Math.max(countNotes(before), countNotes(after));
    if (notes > budget.notes)
      return { path, summary: "Not drawn: that would pass the limit of 200,000 notes", roll: null };
    budget.notes -= notes;
    const changes = changesOf(matchFiles(before, after));
    return { path, summary: summaryOf(changes), roll: rollOf(changes, isConflict) };
  } catch (error) {
    if (!(error instanceof UnreadableMidi)) throw error;
    return { path, summary: `Cannot be read as MIDI: ${error.message}`, roll: null };
  }
}

const countNotes = ({ tracks }: MidiFile) =>
  tracks.reduce((sum, { events }) => sum + events.filter(isNoteOn).length, 0);
