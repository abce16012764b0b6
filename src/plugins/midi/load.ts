import { readFileSync } from "node:fs";
import { shortId } from "../../common/abbreviate.ts";
import { BoundedCache } from "../../common/bounded-cache.ts";
import { type OperationContext, pathFromRoot } from "../../core/context/operation-context.ts";
import { isSafePath } from "../../core/disk/paths.ts";
import { readStable } from "../../core/disk/read-stable.ts";
import { linkTargetIn } from "../../core/disk/stand-in.ts";
import { MuseError, refusal } from "../../core/errors.ts";
import { resolveRevision } from "../../core/history/revision.ts";
import { hashOf } from "../../core/model/ids.ts";
import { MAX_PARSED_BYTES } from "../../core/plugin-api/domains.ts";
import type { Repository } from "../../core/repository/repository.ts";
import { statWorkingFile } from "../../core/repository/working-paths.ts";
import { MIDI_EXTENSIONS } from "./domain.ts";
import type { MidiFile } from "./model/file.ts";
import { readMidi, UnreadableMidi } from "./model/read.ts";
import { isMusicXmlPath, UnreadableMusicXml } from "./musicxml/domain.ts";

export interface LoadedMidi {
  /** From the root. */
  readonly path: string;
  /** Null for the working tree. */
  readonly commitId: string | null;
  /** The id of the content. */
  readonly id: string;
  readonly file: MidiFile;
}

export function isMidiPath(path: string): boolean {
  return MIDI_EXTENSIONS.some((extension) => path.toLowerCase().endsWith(extension));
}

export const isMusicPath = (path: string) => isMidiPath(path) || isMusicXmlPath(path);

type Place = Pick<OperationContext, "repo" | "caller" | "task">;

/** Reads the file that the user named, from a revision or else the working tree. Refuses with the reason. */
export function loadMidi(ctx: Place, typed: string, revision?: string): LoadedMidi {
  const { bytes, ...source } = loadBytes(ctx, typed, revision);
  return noted(ctx, { ...source, file: parseMidi(bytes, source.path) });
}

/** The same for a command that only looks, and so can take MusicXML too. */
export async function loadMusic(ctx: Place, typed: string, revision?: string): Promise<LoadedMidi> {
  const { bytes, ...source } = loadBytes(ctx, typed, revision);
  return noted(ctx, { ...source, file: await parseMusic(bytes, source.path) });
}

function noted({ task }: Place, loaded: LoadedMidi): LoadedMidi {
  for (const clause of loaded.file.irregularities ?? []) task.warn(`${loaded.path} is irregular: ${clause}.`);
  return loaded;
}

function loadBytes(ctx: Place, typed: string, revision: string | undefined) {
  const { repo } = ctx;
  const path = pathFromRoot(ctx, typed);
  if (revision === undefined) {
    const bytes = readWorkingFile(repo, path, typed);
    return { path, commitId: null, id: hashOf(bytes), bytes };
  }
  const commitId = resolveRevision(repo, revision);
  const id = repo.treeOf(commitId).files.get(path);
  if (id === undefined) {
    const hint = "`muse log -- PATH` lists the commits that changed a file.";
    throw refusal("unknown-path", `${typed} is not in commit ${shortId(commitId)}.`, hint);
  }
  return { path, commitId, id, bytes: readBlob(repo, id, path) };
}

/** How results name where a file came from. */
export function originOf({ path, commitId }: LoadedMidi): { track: string; commit: string } {
  return { track: path, commit: commitId ?? "working tree" };
}

export function readBlob(repo: Repository, id: string, path: string): Uint8Array {
  checkSize(repo.objects.size(id), path);
  const bytes = repo.objects.read(id);
  if (linkTargetIn(bytes) !== null) throw unreadable(path, "it is a symlink");
  return bytes;
}

export const readStoredMidi = (repo: Repository, id: string, path: string) => parseMidi(readBlob(repo, id, path), path);

/** For walks through history, where one unreadable version should not end the walk. */
export function storedMidiIfReadable(repo: Repository, id: string, path: string): MidiFile | null {
  try {
    return readStoredMidi(repo, id, path);
  } catch (error) {
    if (error instanceof MuseError && error.facts.code === "unreadable-midi") return null;
    throw error;
  }
}

function readWorkingFile(repo: Repository, path: string, typed: string): Buffer {
  repo.requireWorktree();
  const stats = isSafePath(path) ? statWorkingFile(repo.root, path) : undefined;
  if (stats === undefined) {
    throw refusal("unknown-path", `${typed} is not a file in the working tree.`, "Check the path, or name a commit.");
  }
  if (stats.isSymbolicLink()) {
    throw refusal("unknown-path", `${typed} is a symlink, and Muse follows none.`, "Name the file that it points to.");
  }
  return readStable(`${repo.root}/${path}`, (fd, { size }) => {
    checkSize(size, path);
    return readFileSync(fd);
  }).value;
}

function checkSize(size: number, path: string): void {
  if (size > MAX_PARSED_BYTES) throw unreadable(path, "it is larger than the limit of 32 MiB");
}

function parseMidi(bytes: Uint8Array, path: string): MidiFile {
  if (isMusicXmlPath(path)) {
    const hint = "Export the score as MIDI. `muse diff`, `muse midi notes` and the analyses read it as it is.";
    throw refusal("not-midi", `${path} is MusicXML, and this command takes only MIDI.`, hint);
  }
  try {
    return readMidi(bytes);
  } catch (error) {
    throw error instanceof UnreadableMidi ? unreadable(path, error.message) : error;
  }
}

/** Weighed in events. XML takes many times longer to parse than MIDI, and one score is often asked about again. */
const scores = new BoundedCache<MidiFile>(100_000);

export async function parseMusic(bytes: Uint8Array, path: string): Promise<MidiFile> {
  if (!isMusicXmlPath(path)) return parseMidi(bytes, path);
  try {
    const id = hashOf(bytes);
    const file = scores.get(id) ?? (await import("./musicxml/read.ts")).readMusicXml(bytes);
    const weight = file.tracks.reduce((total, { events }) => total + events.length + 1, 0);
    return scores.set(id, file, weight);
  } catch (error) {
    throw error instanceof UnreadableMusicXml ? unreadable(path, error.message) : error;
  }
}

function unreadable(path: string, cause: string): MuseError {
  const [kind, format] = isMusicXmlPath(path) ? ["MusicXML", "MusicXML"] : ["MIDI", "a Standard MIDI File"];
  const hint = `Export it again as ${format}. Muse still versions it as bytes.`;
  return refusal(`unreadable-${kind.toLowerCase()}`, `${path} cannot be read as ${kind}: ${cause}.`, hint);
}
