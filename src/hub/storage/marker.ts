import { randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import * as z from "zod";
import { formatJson, parseJson } from "../../core/disk/documents.ts";
import { makeFolders, readIfPresent, replaceFile } from "../../core/disk/files.ts";
import { tryLock, withLock } from "../../core/disk/lock.ts";
import { DiskWriter } from "../../core/disk/writer.ts";
import { refusal } from "../../core/errors.ts";

const VERSION = 2;
const RETRY_MS = 200;

/** Private repositories are private from the machine's other users too. */
export const UMASK = 0o077;

const markerSchema = z.object({
  version: z.literal([1, VERSION]),
  id: z.string(),
  records: z.enum(["disk", "postgres"]),
  /** Set until all that version 1 stored has been converted. */
  migrating: z.boolean().optional(),
});

/** `hub.json`, which makes a folder a hub's. */
export type Marker = z.output<typeof markerSchema>;

const fileIn = (data: string) => join(data, "hub.json");

export function readMarker(data: string): Marker | null {
  if (statSync(data, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw refusal("usage", `${data} is not a folder.`, "Give --data a folder, or a name that is free.");
  }
  const file = fileIn(data);
  const text = readIfPresent(file)?.toString();
  if (text === undefined) return null;
  if (parseJson(text, z.object({ version: z.int() }), file).version > VERSION) {
    throw refusal("newer-format", `The hub in ${data} was written by a later version of Muse.`, "Upgrade Muse.");
  }
  return parseJson(text, markerSchema, file);
}

/** If several processes start on a new folder together, all of them get the marker that the first one wrote. */
export function createMarker(data: string, records: Marker["records"]): Promise<Marker> {
  makeFolders(data, UMASK);
  return withLock(join(data, "locks"), { umask: UMASK }, async () => {
    const rival = readMarker(data);
    if (rival !== null) return rival;
    const marker = { version: VERSION, id: randomUUID(), records } as const;
    await writeMarker(data, marker);
    return marker;
  });
}

/**
 * Runs `migrate` if the hub needs it. The version is raised first, so that no earlier release starts on data that it cannot
 * read. Of several processes, one migrates and the others wait, for however long that takes.
 */
export async function whileMigrating(data: string, migrate: () => Promise<void>): Promise<void> {
  const pending = () =>
    [readMarker(data)].find((marker) => marker !== null && (marker.version < VERSION || marker.migrating));
  while (pending()) {
    const lock = await tryLock(join(data, "locks", "migration"), UMASK);
    try {
      const marker = lock && pending();
      if (!marker) await delay(RETRY_MS * Math.random());
      else {
        await writeMarker(data, { ...marker, version: VERSION, migrating: true });
        await migrate();
        await writeMarker(data, { ...marker, version: VERSION, migrating: undefined });
      }
    } finally {
      lock?.release();
    }
  }
}

async function writeMarker(data: string, marker: Marker): Promise<void> {
  const disk = new DiskWriter(data, UMASK);
  replaceFile(fileIn(data), formatJson(marker), disk.fileMode);
  disk.markForFlush(fileIn(data));
  await disk.flush();
}
