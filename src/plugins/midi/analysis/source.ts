// Reads MIDI and MusicXML alike, from the working tree or from history.
import { BoundedCache } from "../../../core/bounded-cache.ts";
import { MuseError, refusal } from "../../../core/errors.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import { MAX_PARSED_BYTES } from "../../../core/plugin/domains.ts";
import { hashOf, shortId } from "../../../core/storage/ids.ts";
import { pathFromRoot, type Workspace } from "../../../core/workspace.ts";
import { isMidiPath, readWorkingFile } from "../load.ts";
import type { MidiFile } from "../model/file.ts";
import { readMidi, UnreadableMidi } from "../model/read.ts";
import { isMusicXmlPath, UnreadableMusicXml } from "../musicxml/domain.ts";
import { Piece } from "./piece.ts";
import { checkSelection, type Selection } from "./selection.ts";
import { sum } from "./statistics.ts";

export type Reader = Pick<Workspace, "repo" | "caller" | "task">;

export interface Subject extends Selection {
  /** As typed. */
  readonly path: string;
  readonly commit?: string;
}

/** Weighed in events. XML takes many times longer to parse than MIDI, and one score is often asked about again. */
const scores = new BoundedCache<MidiFile>(100_000);

export const isMusicPath = (path: string) => isMidiPath(path) || isMusicXmlPath(path);

export async function parseMusic(bytes: Uint8Array, path: string): Promise<MidiFile> {
  try {
    if (!isMusicXmlPath(path)) return readMidi(bytes);
    const id = hashOf(bytes);
    const file = scores.get(id) ?? (await import("../musicxml/read.ts")).readMusicXml(bytes);
    const weight = sum(file.tracks, ({ events }) => events.length + 1);
    return scores.set(id, file, weight);
  } catch (error) {
    throw error instanceof UnreadableMidi || error instanceof UnreadableMusicXml
      ? unreadable(path, error.message)
      : error;
  }
}

function unreadable(path: string, cause: string): MuseError {
  const kind = isMusicXmlPath(path) ? "MusicXML" : "MIDI";
  const hint = `Export it again as ${kind}. Muse still versions it as bytes.`;
  return refusal(`unreadable-${kind.toLowerCase()}`, `${path} cannot be read as ${kind}: ${cause}.`, hint);
}

function readBlob({ repo }: Reader, id: string, path: string): Uint8Array {
  if (repo.objects.size(id) > MAX_PARSED_BYTES) throw unreadable(path, "it is larger than the limit of 32 MiB");
  return repo.objects.read(id);
}

/** The file that the user named, from a revision or else the working tree. */
export async function loadPiece(ws: Reader, subject: Subject) {
  const path = pathFromRoot(ws, subject.path);
  const commitId = subject.commit === undefined ? null : resolveRevision(ws.repo, subject.commit);
  const stored = commitId === null ? undefined : ws.repo.treeOf(commitId).files.get(path);
  if (commitId !== null && stored === undefined) {
    const hint = "`muse log -- PATH` lists the commits that changed a file.";
    throw refusal("unknown-path", `${subject.path} is not in commit ${shortId(commitId)}.`, hint);
  }
  const bytes = stored === undefined ? readWorkingFile(ws.repo, path, subject.path) : readBlob(ws, stored, path);
  const file = await parseMusic(bytes, path);
  checkSelection(file, path, subject);
  const origin = { track: path, commit: commitId ?? "working tree" };
  return { piece: new Piece(file, path, subject), id: stored ?? hashOf(bytes), commitId, origin };
}

/** A command that is one measure of one piece. */
export function analysis<Options, Result>(measure: (piece: Piece, options: Options) => Result) {
  return async (ws: Reader, params: Subject & Options) => {
    const { piece, origin } = await loadPiece(ws, params);
    return { ...origin, ...measure(piece, params) };
  };
}

/** Null, with a warning, for a version that cannot be analysed: one such file should not end a walk through history. */
export async function storedPiece(ws: Reader, id: string, path: string, selection: Selection): Promise<Piece | null> {
  ws.task.checkpoint();
  try {
    return new Piece(await parseMusic(readBlob(ws, id, path), path), path, selection);
  } catch (error) {
    if (!(error instanceof MuseError && /^(unreadable-|piece-too-long)/.test(error.facts.code))) throw error;
    ws.task.warn(`Skipped version ${shortId(id)}: ${error.message}`);
    return null;
  }
}

/** Parses each blob once, however many commits and paths hold it, and keeps only what `digest` makes of it. */
export class Digests<Digest> {
  readonly #made = new Map<string, Digest | null>();

  constructor(
    private readonly ws: Reader,
    private readonly selection: Selection,
    private readonly digest: (piece: Piece) => Digest,
  ) {}

  /** For a version that the caller has parsed already. */
  add(id: string, piece: Piece): Digest {
    const digest = this.digest(piece);
    this.#made.set(id, digest);
    return digest;
  }

  /** Null where there is no such file, or it cannot be read. */
  async of(id: string | undefined, path: string): Promise<Digest | null> {
    if (id === undefined) return null;
    if (!this.#made.has(id)) {
      const piece = await storedPiece(this.ws, id, path, this.selection);
      this.#made.set(id, piece && this.digest(piece));
    }
    return this.#made.get(id) ?? null;
  }
}
