/** Real Live sets reach 42 MB of XML, and a merge holds four versions at once. */
export const MAX_UNPACKED_BYTES = 128 << 20;
/** Each rack in a Live set adds five levels, and sets with racks in racks reach about 40. */
export const MAX_DEPTH = 200;
/** Real files have 20 to 70 bytes for each, so this is only reached by a file made to fill memory. */
const MAX_NODES = 3_000_000;

export const tooLarge = () => new Error(`it unpacks to more than the limit of ${MAX_UNPACKED_BYTES >> 20} MiB`);

export function checkShape(depth: number, nodes: number): void {
  if (depth > MAX_DEPTH) throw new Error(`it nests deeper than the limit of ${MAX_DEPTH}`);
  if (nodes > MAX_NODES) throw new Error(`it has more than the limit of ${MAX_NODES / 1e6} million elements`);
}
