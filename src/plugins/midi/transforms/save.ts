// How transforms read their file and put their result in the working tree.

import type { OperationContext } from "../../../core/context/operation-context.ts";
import { checkPath } from "../../../core/disk/paths.ts";
import { refusal } from "../../../core/errors.ts";
import { hashOf } from "../../../core/model/ids.ts";
import { entryOf } from "../../../core/model/tree.ts";
import { readHead } from "../../../core/repository/refs.ts";
import { FilePlanner } from "../../../core/transaction/file-planner.ts";
import { transact } from "../../../core/transaction/transaction.ts";
import { checkSelection, type Selection, type Selects, selector } from "../analysis/selection.ts";
import { type LoadedMidi, loadMidi, originOf } from "../load.ts";
import type { MidiFile } from "../model/file.ts";
import { UnwritableMidi, writeChecked } from "../model/write.ts";
import { isMusicXmlPath } from "../musicxml/domain.ts";

export interface WriteOptions {
  readonly dry_run?: boolean;
  readonly force?: boolean;
}

export interface Target extends Selection, WriteOptions {
  readonly path: string;
  readonly commit?: string;
}

export interface Edited {
  readonly file: MidiFile;
  /** How many notes the transform was about, and how many of them it altered. */
  readonly selected: number;
  readonly changed: number;
}

interface Output {
  readonly path: string;
  readonly file: MidiFile;
  /** The id of the working file that this was made from. That file may be replaced even though it is not committed. */
  readonly replaces?: string;
}

export function loadSource(
  ctx: OperationContext,
  typed: string,
  commit: string | undefined,
  selection: Selection,
): LoadedMidi {
  if (isMusicXmlPath(typed)) {
    const hint = "Make the change in your notation program, or export the score as MIDI.";
    throw refusal("not-midi", `${typed} is MusicXML, which Muse never rewrites.`, hint);
  }
  const source = loadMidi(ctx, typed, commit);
  checkSelection(source.file, source.path, selection);
  return source;
}

function bytesOf({ file, path }: Output): Uint8Array {
  try {
    return writeChecked(file);
  } catch (error) {
    if (!(error instanceof UnwritableMidi)) throw error;
    throw refusal("unwritable-midi", `${path} cannot be written: ${error.message}.`, "Nothing was changed.");
  }
}

/** Writes all the files or none, as one step for `undo`. A dry run meets the same refusals. */
export async function save(ctx: OperationContext, command: string, outputs: readonly Output[], options: WriteOptions) {
  const { repo } = ctx;
  const encoded = outputs.map((output) => ({ ...output, path: checkPath(output.path), bytes: bytesOf(output) }));
  const changesOf = (some: typeof encoded, store: (bytes: Uint8Array) => string) => {
    const head = repo.treeOf(readHead(repo).commitId);
    return some.map(({ path, bytes, replaces }) => ({
      path,
      before: replaces === undefined ? entryOf(head, path) : { id: replaces, kind: null },
      after: { id: store(bytes), kind: null },
      force: options.force,
    }));
  };
  if (!options.dry_run) {
    await transact(ctx, command, (tx) => tx.files.add(changesOf(encoded, (bytes) => repo.objects.write(bytes))));
  } else if (!options.force) {
    const others = encoded.filter(({ replaces }) => replaces === undefined);
    new FilePlanner(repo, ctx.task).add(changesOf(others, hashOf));
  }
}

/** A command that rewrites one file. With `commit`, it starts from that version instead of the working one. */
export function transform<Options, Result extends Edited>(
  name: string,
  edit: (file: MidiFile, selects: Selects, options: Options, warn: (message: string) => void) => Result,
) {
  return async (ctx: OperationContext, params: Target & Options) => {
    const source = loadSource(ctx, params.path, params.commit, params);
    const warn = (message: string) => ctx.task.warn(message);
    const { file, selected, changed, ...facts } = edit(source.file, selector(source.file, params), params, warn);
    const output = { path: source.path, file: changed > 0 ? file : source.file };
    if (source.commitId !== null) await save(ctx, `midi ${name}`, [output], params);
    else if (changed > 0) await save(ctx, `midi ${name}`, [{ ...output, replaces: source.id }], params);
    return { ...originOf(source), notes: selected, changed, dry_run: params.dry_run === true, ...facts };
  };
}
