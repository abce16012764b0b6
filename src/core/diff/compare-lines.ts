import { withoutHeader } from "../disk/stand-in.ts";
import type { Change } from "../model/tree.ts";
import { MAX_PARSED_BYTES } from "../plugin-api/domains.ts";
import type { Blobs } from "../store/blobs.ts";
import { isLink } from "../store/blobs.ts";
import { type Hunk, type HunkOptions, replacingHunks, unifiedHunks } from "../text/hunks.ts";
import { decodeText, encodingName } from "../text/text.ts";

export interface ComparedLines {
  /** Null for binary content, or where lines were not asked for. */
  readonly hunks: readonly Hunk[] | null;
  /** The encoding that each side's lines were decoded from. The lines hold no byte-order mark. */
  readonly encodings: readonly [before: string | null, after: string | null];
  /** Whether each side is a symlink, whose text is its target. */
  readonly links: readonly [before: boolean, after: boolean];
  /** Something that the reader should know, such as why a plugin could not read the file. */
  readonly notice: string | null;
}

export const NOT_COMPARED: ComparedLines = {
  hunks: null,
  encodings: [null, null],
  links: [false, false],
  notice: null,
};

export function compareLines(blobs: Blobs, { before, after }: Change, options: HunkOptions): ComparedLines {
  const links = [isLink(blobs, before), isLink(blobs, after)] as const;
  const uncompared = { ...NOT_COMPARED, links };
  if (before?.id === after?.id) return { ...uncompared, hunks: [] };
  if ([before, after].some((entry) => entry !== null && blobs.size(entry.id) > MAX_PARSED_BYTES)) {
    return { ...uncompared, notice: "larger than the limit of 32 MiB for comparing lines" };
  }
  const [older, newer] = [before, after].map((entry) =>
    decodeText(entry ? withoutHeader(blobs.read(entry.id)) : Buffer.alloc(0)),
  );
  if (!older || !newer) return uncompared;
  const isOnBothSides = before !== null && after !== null;
  const name = (encoding: string) => (encoding === "bytes" ? "no byte-order mark" : encoding);
  const recoded = isOnBothSides && older.encoding !== newer.encoding;
  // A link and a file have nothing in common, even if the file holds the link's target.
  const changesType = isOnBothSides && links[0] !== links[1];
  return {
    hunks: changesType ? replacingHunks(older.lines, newer.lines) : unifiedHunks(older.lines, newer.lines, options),
    encodings: [before && encodingName(older), after && encodingName(newer)],
    links,
    notice: recoded ? `encoding changed from ${name(older.encoding)} to ${name(newer.encoding)}` : null,
  };
}
