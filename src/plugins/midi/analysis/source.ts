// The pieces that analyses are about, from the working tree or from history.

import { shortId } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../../core/context/operation-context.ts";
import { MuseError } from "../../../core/errors.ts";
import { loadMusic, originOf, parseMusic, readBlob } from "../load.ts";
import { Piece } from "./piece.ts";
import { checkSelection, type Selection } from "./selection.ts";

export type Reader = Pick<OperationContext, "repo" | "caller" | "task">;

export interface Subject extends Selection {
  /** As typed. */
  readonly path: string;
  readonly commit?: string;
}

/** The file that the user named, once it is known to have the track and section that they chose. */
export async function loadSubject(ctx: Reader, subject: Subject) {
  const source = await loadMusic(ctx, subject.path, subject.commit);
  checkSelection(source.file, source.path, subject);
  return source;
}

export async function loadPiece(ctx: Reader, subject: Subject) {
  const source = await loadSubject(ctx, subject);
  const { file, path, id, commitId } = source;
  return { piece: new Piece(file, path, subject), id, commitId, origin: originOf(source) };
}

/** Builds a command that computes one measure of one piece. */
export function analysis<Options, Result>(measure: (piece: Piece, options: Options) => Result) {
  return async (ctx: Reader, params: Subject & Options) => {
    const { piece, origin } = await loadPiece(ctx, params);
    return { ...origin, ...measure(piece, params) };
  };
}

/**
 * Returns null, with a warning, for a version that cannot be analysed. One such file should not end a walk through
 * history.
 */
export async function storedPiece(ctx: Reader, id: string, path: string, selection: Selection): Promise<Piece | null> {
  ctx.task.throwIfCancelled();
  try {
    return new Piece(await parseMusic(readBlob(ctx.repo, id, path), path), path, selection);
  } catch (error) {
    if (!(error instanceof MuseError && /^(unreadable-|piece-too-long)/.test(error.facts.code))) throw error;
    ctx.task.warn(`Skipped version ${shortId(id)}: ${error.message}`);
    return null;
  }
}

/** Parses each blob once, however many commits and paths hold it, and keeps only what `digest` makes of it. */
export class Digests<Digest> {
  readonly #made = new Map<string, Digest | null>();

  constructor(
    private readonly ctx: Reader,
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
      const piece = await storedPiece(this.ctx, id, path, this.selection);
      this.#made.set(id, piece && this.digest(piece));
    }
    return this.#made.get(id) ?? null;
  }
}
