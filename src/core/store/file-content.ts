// Copies content between files and an object store.

import type { Stats } from "node:fs";
import { createFile, writeAll } from "../disk/files.ts";
import type { FileReading } from "../disk/hash-file.ts";
import { readingOf } from "../disk/hash-file.ts";
import { chunksOf, readStable } from "../disk/read-stable.ts";
import type { Task } from "../task.ts";
import type { ChunkRef } from "./chunker.ts";
import { chunkListOf } from "./chunker.ts";
import type { ObjectStore } from "./store.ts";

const COPY_BYTES = 1 << 20;
const STREAM_BYTES = 1 << 18;

/** Hashes and stores a working file in one pass, so the object holds exactly the bytes that its id names. */
export function storeFile(objects: ObjectStore, path: string, task?: Task): FileReading {
  const store = (fd: number, { size, mode }: Stats) => {
    const [first = Buffer.alloc(0)] = chunksOf(fd);
    if (first.length === size) return objects.write(first, mode & 0o777);
    return objects.writeStream(withProgress(chunksOf(fd), size, task), mode & 0o777);
  };
  return readingOf(readStable(path, store));
}

function* withProgress(chunks: Iterable<Buffer>, size: number, task?: Task): Generator<Buffer> {
  let done = 0;
  for (const chunk of chunks) {
    yield chunk;
    done += chunk.length;
    task?.progress("Storing a large file", done, size);
  }
}

/** One buffer serves every copy on a thread, because a fresh one for each file would set off full collections. */
let copyBuffer: Buffer | undefined;

/** Writes an object to a new file. It is checked on the way, so damaged content never reaches a working tree. */
export function extractFile(objects: ObjectStore, id: string, target: string, mode: number, task?: Task): void {
  copyBuffer ??= Buffer.allocUnsafeSlow(COPY_BYTES);
  createFile(target, mode, (fd) => {
    for (const chunk of objects.stream(id, copyBuffer)) {
      task?.throwIfCancelled();
      writeAll(fd, chunk);
    }
  });
}

/** An object's content, not checked against its id. For readers that may stop early, or that check it themselves. */
export function* uncheckedStream(objects: ObjectStore, id: string): Generator<Buffer> {
  // `size` throws for a missing object.
  const reader = objects.size(id) === 0 ? null : objects.open(id);
  if (reader === null) return;
  try {
    for (let position = 0; position < reader.size; ) {
      const buffer = Buffer.allocUnsafe(Math.min(STREAM_BYTES, reader.size - position));
      const length = reader.read(buffer, position);
      position += length;
      yield buffer.subarray(0, length);
    }
  } finally {
    reader.close();
  }
}

/** A stretch of an object, not checked. Null if the object is missing or too short. */
export function readRange(objects: ObjectStore, id: string, position: number, size: number): Buffer | null {
  const reader = objects.open(id);
  try {
    if (reader === null || position + size > reader.size) return null;
    const bytes = Buffer.allocUnsafe(size);
    for (let done = 0; done < size; ) done += reader.read(bytes.subarray(done), position + done);
    return bytes;
  } finally {
    reader?.close();
  }
}

export function* cancellable(parts: Iterable<Buffer>, task: Task | undefined): Generator<Buffer> {
  for (const bytes of parts) {
    task?.throwIfCancelled();
    yield bytes;
  }
}

/** The content-defined chunks of an object. Unless the store keeps it so, all of it has to be read. */
export function chunkListFor(objects: ObjectStore, id: string, task?: Task): readonly ChunkRef[] {
  return objects.storedChunkList(id) ?? chunkListOf(cancellable(objects.stream(id), task));
}
