import { linkTargetIn, withoutHeader } from "../disk/stand-in.ts";
import { MuseError, messageOf } from "../errors.ts";
import type { Blobs } from "../store/blobs.ts";
import type { Bump, DomainPlugin } from "./contract.ts";

/** The plugins, as the engine sees them. */
export interface Domains {
  /** The plugin that claims this type of file, loaded on first use. */
  pluginFor(path: string): Promise<DomainPlugin | null>;
  /** Whether that plugin has `references`, which is known without loading it. */
  hasReferences(path: string): boolean;
  /** The plugin of the repository's own domain. */
  ownPlugin(): Promise<DomainPlugin | null>;
  /** The bump for adding or removing a file that no plugin claims; by default minor and major. */
  readonly unclaimedBump?: Bump;
}

/** Plugins and the line diff hold whole files in memory. A larger file is compared and merged as a whole. */
export const MAX_PARSED_BYTES = 32 << 20;

export type Parsed = { readonly state: unknown } | { readonly unreadable: string };

export function parseBlob(plugin: DomainPlugin, blobs: Blobs, id: string, path: string): Promise<Parsed> {
  return readBlobWith(blobs, id, async (bytes) => ({ state: await plugin.deserialize(bytes, path) }));
}

/** Gives a plugin a stored file to read. A plugin throws to say that it cannot. */
export async function readBlobWith<Result>(
  blobs: Blobs,
  id: string,
  read: (bytes: Uint8Array) => Promise<Result>,
): Promise<Result | { readonly unreadable: string }> {
  if (blobs.size(id) > MAX_PARSED_BYTES) return { unreadable: "it is larger than the limit of 32 MiB" };
  const bytes = blobs.read(id);
  if (linkTargetIn(bytes) !== null) return { unreadable: "it is a symlink" };
  try {
    return await read(withoutHeader(bytes));
  } catch (error) {
    if (error instanceof MuseError && (error.facts.exitCode === 3 || error.facts.code === "cancelled")) throw error;
    return { unreadable: messageOf(error) };
  }
}
