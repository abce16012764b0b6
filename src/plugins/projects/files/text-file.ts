import { decodeText, encodeText } from "../../../core/text/text.ts";
import type { Node } from "../syntax/node.ts";

/** The text of a project, with one character for each byte, and how to write another text in the same way. */
export interface TextFile {
  readonly text: string;
  encode(root: Node): Buffer;
}

export function readTextFile(content: Uint8Array): TextFile {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  // Splitting a large set into lines takes as long as inflating it, so only a file with a mark pays for that.
  const marked = (bytes[0] ?? 0) >= 0xef ? decodeText(bytes) : null;
  const text = marked?.lines.join("") ?? bytes.toString("latin1");
  const encoding = marked?.encoding ?? "bytes";
  const lineEnd = text[text.indexOf("\n") - 1] === "\r" ? "\r\n" : "\n";
  const rest = text.slice(text.lastIndexOf(">") + 1);
  // Parts of a merged text come from a version that may have been saved on another system.
  const encode = (root: Node) => encodeText({ lines: [(root.print() + rest).replace(/\r?\n/g, lineEnd)], encoding });
  return { text, encode };
}

const LFS_POINTER = /^version https:\/\/git-lfs\S*\s/;

/** Throws for what is often found under a project's name and is none. */
export function refuseStandIn(bytes: Uint8Array): void {
  if (bytes.length === 0) throw new Error("it is empty");
  if (LFS_POINTER.test(Buffer.from(bytes.subarray(0, 100)).toString("latin1"))) {
    throw new Error("it is a Git LFS pointer; `git lfs pull` fetches the project itself");
  }
}
