import { hash } from "node:crypto";

// A symlink is stored as a stand-in: a header line, then the target. The object's id, and so the snapshot's, therefore
// says that it is a link, and a program that knows no links carries it along as a small text file. A regular file that
// would be mistaken for one is stored behind an escape line.

/** The length of a stand-in's header, and of the escape line. */
export const HEADER_LINE_BYTES = 25;
/** The longest target that Linux takes. */
const MAX_TARGET_BYTES = 4095;
export const MAX_STAND_IN_BYTES = HEADER_LINE_BYTES + MAX_TARGET_BYTES;
export const ESCAPE = Buffer.from("!<muse plain file below>\n");

/** The checksum makes a stand-in that someone has edited a plain file, and not a link to their text. */
const headerFor = (target: Buffer) => Buffer.from(`!<muse symlink ${hash("sha256", target).slice(0, 8)}>\n`);

export const isLinkTarget = (bytes: Buffer) =>
  bytes.length > 0 && bytes.length <= MAX_TARGET_BYTES && !bytes.includes(0);

export const standInFor = (target: Buffer) => Buffer.concat([headerFor(target), target]);

// In what follows, `start` is all of the content, or more than `MAX_STAND_IN_BYTES` from its start.

/** Null unless the content is a stand-in. */
export function linkTargetIn(start: Buffer): Buffer | null {
  if (start[0] !== ESCAPE[0]) return null;
  const target = start.subarray(HEADER_LINE_BYTES);
  return isLinkTarget(target) && headerFor(target).equals(start.subarray(0, HEADER_LINE_BYTES)) ? target : null;
}

export const isEscaped = (start: Buffer) =>
  start[0] === ESCAPE[0] && ESCAPE.equals(start.subarray(0, HEADER_LINE_BYTES));

/** Whether a regular file has to be stored behind the escape line. Also, whether an object starts with a header. */
export const startsWithHeader = (start: Buffer) => isEscaped(start) || linkTargetIn(start) !== null;

/** What people and other programs see of an object: a file's bytes, or a link's target. */
export const withoutHeader = (start: Buffer) => (startsWithHeader(start) ? start.subarray(HEADER_LINE_BYTES) : start);

/** Whether an object of this size could hold a working file or link of that size. */
export const sizesAgree = (objectSize: number, diskSize: number) =>
  objectSize === diskSize || objectSize === diskSize + HEADER_LINE_BYTES;

/** The object for a regular file with these bytes, which must never come back as a link. */
export const objectOfFile = (bytes: Buffer) => (startsWithHeader(bytes) ? Buffer.concat([ESCAPE, bytes]) : bytes);
