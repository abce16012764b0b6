import { isUtf8 } from "node:buffer";
import { diffSequences } from "../../../core/text/sequence-diff.ts";
import { type Encoding, encodeText } from "../../../core/text/text.ts";
import { textOf } from "../parsing/source-file.ts";

/** The exact change to the text. Symbols alone do not give it, because they leave out the text between them. */
export interface TextEdit {
  readonly change: "text";
  readonly encoding: Encoding;
  /** How the text of the splices turns into bytes. */
  readonly charset: "utf8" | "latin1";
  /** In order. Lines count from 1, in the older version. */
  readonly splices: readonly { readonly line: number; readonly removed: number; readonly text: string }[];
}

export function textEdit(before: Uint8Array, after: Uint8Array): TextEdit {
  const { lines, encoding } = textOf(after);
  const regions = diffSequences(textOf(before).lines, lines).map((region) => ({
    ...region,
    added: Buffer.from(lines.slice(region.bStart, region.bEnd).join(""), "latin1"),
  }));
  const charset = regions.every(({ added }) => isUtf8(added)) ? "utf8" : "latin1";
  const splices = regions.map(({ aStart, aEnd, added }) => ({
    line: aStart + 1,
    removed: aEnd - aStart,
    text: added.toString(charset),
  }));
  return { change: "text", encoding, charset, splices };
}

export function applyTextEdit(bytes: Uint8Array, { encoding, charset, splices }: TextEdit): Uint8Array {
  const lines = [...textOf(bytes).lines];
  for (const { line, removed, text } of splices.toReversed()) {
    lines.splice(line - 1, removed, Buffer.from(text, charset).toString("latin1"));
  }
  return encodeText({ lines, encoding });
}
