import { randomUUID } from "node:crypto";
import { closeSync, constants, fsyncSync, openSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { defined } from "../../../common/defined.ts";
import { createFile, statIfPresent, writeAll } from "../../disk/files.ts";
import { hashFile } from "../../disk/hash-file.ts";
import { chunksOf, fileBusy } from "../../disk/read-stable.ts";
import { withoutHeader } from "../../disk/stand-in.ts";
import { refusal } from "../../errors.ts";
import { ruleForAll } from "../../merge/attributes.ts";
import { reportConflicts } from "../../merge/conflict.ts";
import type { MergeContext } from "../../merge/merge-file.ts";
import { mergeFile } from "../../merge/merge-file.ts";
import { EMPTY_ID } from "../../model/ids.ts";
import type { Side } from "../../plugin-api/contract.ts";
import { isLink } from "../../store/blobs.ts";
import type { FileRequester } from "./loose-files.ts";
import { domainsForFiles, openFiles } from "./loose-files.ts";

export interface MergeFileOptions {
  readonly base: string;
  readonly ours: string;
  readonly theirs: string;
  readonly path?: string;
  readonly our_label?: string;
  readonly their_label?: string;
  readonly marker_size?: number;
  readonly favour?: Side | "union";
  /** Sends the result, and leaves `ours` as it is. */
  readonly stream?: boolean;
}

/** Merges three files that need not be in any repository, into the one that is ours. */
export async function mergeLooseFiles(
  requester: FileRequester,
  options: MergeFileOptions,
  send: (bytes: Uint8Array) => Promise<void>,
) {
  const { favour, path = options.ours } = options;
  const typed = [options.base, options.ours, options.theirs];
  const { files, blobs } = openFiles(requester, typed);
  const [base = null, ours = null, theirs = null] = files.map(({ entry }) => entry);
  const unfit = typed.find((_, at) => isLink(blobs, files[at]?.entry ?? null) || (at > 0 && files[at]?.entry === null));
  if (unfit !== undefined || ours === null) {
    throw refusal("unknown-path", `${unfit} is not a regular file.`, "Name the file itself, and not a link to it.");
  }
  const labels = { ours: options.our_label ?? "ours", theirs: options.their_label ?? "theirs" };
  const context: MergeContext = {
    blobs,
    domains: await domainsForFiles(requester, path, files),
    task: requester.task,
    rules: favour === "union" ? [ruleForAll("union")] : [],
    favour: favour === "union" ? undefined : favour,
    labels,
    names: labels,
    markerSize: options.marker_size,
    guardsIncoming: false,
    notify: (sentences) => requester.task.warn(sentences),
  };
  // git passes an empty base where both sides added the file.
  const { entry, conflict } = await mergeFile(context, {
    path,
    base: base?.id === EMPTY_ID ? null : base,
    ours,
    theirs,
  });
  const { id } = defined(entry ?? undefined);
  const source = files.find((one) => one.entry?.id === id)?.file;
  const parts = source === undefined ? [withoutHeader(blobs.read(id))] : partsOf(source);
  if (options.stream) for (const part of parts) await send(part);
  else if (id !== ours.id) replaceContent(defined(files[1]).file, ours.id, parts);
  return { path, ...reportConflicts(conflict === undefined ? [] : [{ ...conflict, names: labels }]) };
}

/** A version that is taken whole may be too large to hold. */
function* partsOf(file: string): Generator<Buffer> {
  const fd = openSync(file, constants.O_RDONLY | constants.O_NOFOLLOW);
  try {
    yield* chunksOf(fd);
  } finally {
    closeSync(fd);
  }
}

/** Replaces a file in one step, unless it was saved again meanwhile. There is no undo here. */
function replaceContent(file: string, expectedId: string, parts: Iterable<Buffer>): void {
  const tempFile = `${dirname(file)}/.muse-${randomUUID()}`;
  createFile(tempFile, (statIfPresent(file)?.mode ?? 0o600) & 0o777, (fd) => {
    for (const part of parts) writeAll(fd, part);
    fsyncSync(fd);
    if (hashFile(file).id !== expectedId) throw fileBusy(file);
  });
  renameSync(tempFile, file);
}
