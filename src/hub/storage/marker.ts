import { randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { formatJson, parseJson } from "../../core/disk/documents.ts";
import { makeFolders, readIfPresent, replaceFile } from "../../core/disk/files.ts";
import { withLock } from "../../core/disk/lock.ts";
import { refusal } from "../../core/errors.ts";

const VERSION = 1;

const markerSchema = z.object({ version: z.literal(VERSION), id: z.string(), records: z.enum(["disk", "postgres"]) });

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
export function createMarker(data: string, records: Marker["records"], umask: number): Promise<Marker> {
  makeFolders(data, umask);
  return withLock(join(data, "locks"), { umask }, () => {
    const rival = readMarker(data);
    if (rival !== null) return rival;
    const marker = { version: VERSION, id: randomUUID(), records } as const;
    replaceFile(fileIn(data), formatJson(marker), 0o666 & ~umask);
    return marker;
  });
}
