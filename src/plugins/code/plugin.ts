import type { DomainPlugin } from "../../core/plugin-api/contract.ts";
import { type CodeEdit, deltasOf } from "./diff/delta.ts";
import { applyTextEdit, textEdit } from "./diff/text-edit.ts";
import { mergeSources } from "./merge/merge-sources.ts";
import { readSource, type SourceFile } from "./parsing/source-file.ts";

export const codePlugin: DomainPlugin<SourceFile, CodeEdit> = {
  name: "code",
  schema: {
    description: "Source code and Markdown, compared and merged by symbol",
    version: "1",
    topLevel: "tree",
    dimensions: [
      { name: "structure", description: "The order of symbols, and the code outside them", independent: false },
      { name: "symbols", description: "Functions, types, rules and sections" },
      { name: "imports", description: "Imports and re-exports" },
      { name: "variables", description: "Variables, constants and fields" },
      { name: "metadata", description: "The comments and decorators above a symbol" },
    ],
  },
  deserialize: readSource,
  serialize: ({ bytes }) => bytes,
  empty: (path) => readSource(new Uint8Array(), path),
  diff(before, after) {
    const [delta] = deltasOf([{ before, after }]);
    if (delta === undefined) throw new Error("A file has no delta.");
    return delta;
  },
  relate: deltasOf,
  apply: ({ bytes, path }, edits) =>
    readSource(edits.filter((edit) => edit.change === "text").reduce(applyTextEdit, bytes), path),
  merge: mergeSources,
  async transform(base, ours, theirs, options) {
    const { state, clashes } = await mergeSources(base, ours.state, theirs.state, options);
    return { edits: state && [textEdit(ours.state.bytes, state.bytes)], clashes };
  },
};
