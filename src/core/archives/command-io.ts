import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Caller } from "../context/operation-context.ts";
import { realPathOf, removeIfPresent, writeAll } from "../disk/files.ts";
import { isReservedName } from "../disk/paths.ts";
import { isMissing, MuseError, refusal } from "../errors.ts";
import type { Task } from "../task.ts";

/** In place of a file name: the bytes travel to or from the client. */
export const STREAM = "-";

const BATCH_BYTES = 1 << 18;

/** Where a command's bytes come from and go to. */
export interface CommandIo {
  readonly caller: Caller;
  readonly task: Task;
  output(bytes: Uint8Array): Promise<void>;
  input(): AsyncIterable<Uint8Array>;
}

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** An open regular file. `name` is for messages. */
export interface InputFile {
  readonly fd: number;
  readonly name: string;
}

/** Opens the input as a file that can be read more than once. A stream is first copied to an unnamed temporary file. */
export async function withInputFile<T>(io: CommandIo, file: string, work: (source: InputFile) => T | Promise<T>) {
  const fd = file === STREAM ? openScratch() : openFile(resolve(io.caller.cwd, file));
  try {
    if (file === STREAM) for await (const chunk of io.input()) writeAll(fd, chunk);
    return await work({ fd, name: file === STREAM ? "The input" : file });
  } finally {
    fs.closeSync(fd);
  }
}

function openScratch(): number {
  // /var/tmp is preferred because /tmp is often held in memory.
  const path = join(fs.existsSync("/var/tmp") ? "/var/tmp" : "/tmp", `muse-${randomUUID()}`);
  const fd = fs.openSync(path, "wx+", 0o600);
  fs.unlinkSync(path);
  return fd;
}

function openFile(path: string): number {
  try {
    if (fs.statSync(path).isFile()) return fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
  throw refusal("no-such-file", `There is no file ${path}.`, "Check the path, which counts from your folder.");
}

/** The kind of file that a command writes. It overwrites only files of that kind. */
export interface OutputKind {
  /** Such as "an archive". */
  readonly name: string;
  readonly ending: RegExp;
  /** Matches the first bytes of such a file, if they identify it. */
  readonly opening?: RegExp;
}

/** Writes a file whole or not at all, or streams to the client. */
export async function writeOutput(io: CommandIo, file: string, chunks: Chunks, kind?: OutputKind) {
  let size_bytes = 0;
  const send = async (write: (bytes: Buffer) => unknown) => {
    for await (const bytes of batched(chunks)) {
      io.task.throwIfCancelled();
      size_bytes += bytes.length;
      await write(bytes);
    }
  };
  if (file === STREAM) {
    await send((bytes) => io.output(bytes));
    return { output: file, size_bytes };
  }
  const output = destination(resolve(io.caller.cwd, file), kind);
  const tempFile = join(dirname(output), `.${randomUUID()}.tmp`);
  const mode = 0o666 & ~io.caller.umask;
  const fd = fs.openSync(tempFile, "wx", mode);
  try {
    fs.fchmodSync(fd, mode);
    await send((bytes) => writeAll(fd, bytes));
    fs.fsyncSync(fd);
    fs.renameSync(tempFile, output);
    return { output, size_bytes };
  } finally {
    fs.closeSync(fd);
    removeIfPresent(tempFile);
  }
}

function destination(typed: string, kind: OutputKind | undefined): string {
  const cannot = (cause: string, exitCode: 1 | 3) =>
    new MuseError({
      code: "bad-output",
      message: `Cannot write ${typed}: ${cause}.`,
      hints: ["Choose another path."],
      exitCode,
    });
  if (!fs.existsSync(`${dirname(typed)}/`)) throw cannot("its folder does not exist", 3);
  const exists = fs.existsSync(typed);
  const path = exists ? realPathOf(typed) : join(realPathOf(dirname(typed)), basename(typed));
  if (exists && !fs.statSync(path).isFile()) throw cannot("it is not a regular file", 3);
  if (path.split("/").some(isReservedName)) throw cannot("it is inside .muse or .git", 1);
  // `muse bundle create song.mid` is an easy mistake, and `undo` could not bring back what it overwrote.
  if (exists && kind !== undefined && !isReplaceable(path, kind)) throw cannot(`it exists, and is not ${kind.name}`, 1);
  return path;
}

/** Whether an existing file may be overwritten. An empty one may, because that is what `mktemp` makes. */
function isReplaceable(path: string, { ending, opening }: OutputKind): boolean {
  if (ending.test(path)) return true;
  const fd = fs.openSync(path, "r");
  try {
    const start = Buffer.alloc(64);
    const length = fs.readSync(fd, start);
    return length === 0 || opening?.test(start.toString("latin1", 0, length)) === true;
  } finally {
    fs.closeSync(fd);
  }
}

/** Joins small chunks, since each write and each message has a cost of its own. */
export async function* batched(chunks: Chunks): AsyncGenerator<Buffer> {
  const held: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    held.push(chunk);
    size += chunk.length;
    if (size < BATCH_BYTES) continue;
    size = 0;
    yield Buffer.concat(held.splice(0));
  }
  if (size > 0) yield Buffer.concat(held);
}
