import * as z from "zod";
import { checkParams, checkReport } from "../invariants.ts";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import { bump, count, flag, hunk, id, paths, required, text, texts } from "../shapes.ts";

const symbol = () => ({
  address: z.string().describe("path::name"),
  path: z.string(),
  language: z.string(),
  kind: z.string(),
  name: z.string(),
  qualified_name: z.string(),
  line: z.int(),
  end_line: z.int(),
  public: z.boolean(),
  signature: z.string(),
  content_id: id.describe("Does not cover comments and layout"),
});

const aspects = () =>
  z
    .array(z.string())
    .describe("Of added, removed, renamed, moved, visibility, signature, decorators, body, comments, layout");

const symbolEdit = () =>
  z.object({
    change: z.string().describe("The first of `changes`"),
    changes: aspects(),
    kind: z.string(),
    path: z.string(),
    address: z.string(),
    old_address: z.string().nullable(),
    public: z.boolean(),
    line: z.int(),
    end_line: z.int(),
    old_signature: z.string().nullable(),
    new_signature: z.string().nullable(),
    bump,
  });

export const symbolStatus = () =>
  z.object({
    changes: z.array(symbolEdit()),
    unreferenced: z.array(z.object(symbol())).describe("Symbols whose last reference the change took away"),
    unreadable: z.array(z.object({ path: z.string(), reason: z.string() })),
  });

export type SymbolStatus = z.output<ReturnType<typeof symbolStatus>>;
export type SymbolEdit = SymbolStatus["changes"][number];
export type SymbolReport = SymbolStatus["unreferenced"][number];

const filters = () => ({
  kind: text("Only this kind of symbol, such as function"),
  language: text("Only this language"),
  paths: texts("Only these files, folders or globs"),
});
const selection = () => ({ commit: text("HEAD by default"), ...filters() });
const listing = () => z.object({ commit_id: id, symbols: z.array(z.object(symbol())) });
const address = () => required("A symbol, as path::name");
const start = () => text("The commit to walk back from; HEAD by default");

const events = () =>
  z.object({
    address: z.string(),
    events: z.array(
      z.object({
        commit_id: id,
        author: z.string(),
        committed_at: z.string(),
        message: z.string(),
        changes: aspects(),
        address: z.string(),
        old_address: z.string().nullable(),
      }),
    ),
  });

const toStage = () => ({
  paths: texts("Files, folders or globs; the whole tree by default"),
  update: flag("Leave out new files"),
});
const versions = () => ({ path: z.string(), old_id: id.nullable(), new_id: id.nullable() });
const reading = { access: "read", transports: EVERYWHERE } as const;

export const codeMethods = {
  "code.add": defineMethod({
    summary: "Stages files as they are now, so that the next commit records only what is staged.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({
      ...toStage(),
      dry_run: flag("Only list what would be staged"),
      picks: z
        .array(z.strictObject({ ...versions(), hunks: z.array(z.int().min(0)) }))
        .optional()
        .describe("Stage only these hunks, by their index in `code.hunks`; a file that has none is staged whole"),
    }),
    result: () =>
      z.object({
        staged: z.array(z.object({ path: z.string(), mode: z.enum(["A", "M", "D"]) })),
        unstaged: paths.describe("Entries that were dropped, since the file is as in HEAD again"),
        dry_run: z.boolean(),
      }),
  }),

  "code.hunks": defineMethod({
    summary: "Lists the hunks that are not staged, for `code.add` to pick from.",
    ...reading,
    params: toStage,
    result: () => z.object({ files: z.array(z.object({ ...versions(), hunks: z.array(hunk()) })) }),
  }),

  "code.reset": defineMethod({
    summary: "Takes files out of the stage, and leaves the working tree alone.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({ paths: texts("Files, folders or globs; all by default") }),
    result: () => z.object({ unstaged: paths }),
  }),

  "code.changes": defineMethod({
    summary: "Lists the symbols that differ between HEAD and the working tree, as `status` does with `symbols`.",
    ...reading,
    params: () => ({}),
    result: symbolStatus,
  }),

  cat: defineMethod({
    summary: "Gives the committed source of a symbol, or of each overload of it.",
    ...reading,
    params: () => ({ address: address(), at: text("The commit; HEAD by default") }),
    result: () => z.object({ commit_id: id, symbols: z.array(z.object({ ...symbol(), source: z.string() })) }),
  }),

  "code.symbols": defineMethod({
    summary: "Lists the symbols of a commit.",
    ...reading,
    params: selection,
    result: listing,
  }),

  "code.grep": defineMethod({
    summary: "Finds symbols by name, in any letter case.",
    ...reading,
    params: () => ({
      pattern: required("Part of a name"),
      regex: flag("Read it as a regular expression"),
      ...selection(),
    }),
    result: listing,
  }),

  "code.blame": defineMethod({
    summary: "Gives the last commit that changed a symbol.",
    ...reading,
    params: () => ({ address: address(), from: start(), all: flag("Give every commit that did") }),
    result: events,
  }),

  "code.symbol-log": defineMethod({
    summary: "Gives the history of a symbol, newest first, through renames, moves and merges.",
    ...reading,
    params: () => ({ address: address(), from: start(), max: count("The most events to give; 500 by default") }),
    result: events,
  }),

  "code.api-surface": defineMethod({
    summary: "Lists the public symbols of a commit, or how they changed since another.",
    ...reading,
    params: () => ({ ...selection(), diff: text("The older commit to compare with; `symbols` is then empty") }),
    result: () =>
      listing().extend({ diff: z.object({ from: id, changes: z.array(symbolEdit()), sem_ver_bump: bump }).optional() }),
  }),

  "code.dead": defineMethod({
    summary: "Lists the symbols that nothing in the commit mentions.",
    ...reading,
    params: () => ({
      ...selection(),
      exclude_tests: flag("Leave out what test files define"),
      private: flag("Leave out public symbols, which others may use"),
    }),
    result: listing,
  }),

  "code.hotspots": defineMethod({
    summary: "Ranks symbols by the number of commits that changed them.",
    ...reading,
    params: () => ({
      ...filters(),
      from: text("Leave out this commit and all before it"),
      to: start(),
      top: count("How many to give; 20 by default"),
    }),
    result: () =>
      z.object({
        commits_analysed: z.int(),
        hotspots: z.array(z.object({ address: z.string(), kind: z.string(), changes: z.int(), last_commit_id: id })),
      }),
  }),

  "code.check": defineMethod({
    summary: "Checks a commit against the rules for code.",
    access: "read",
    transports: LOCAL_ONLY,
    params: checkParams,
    result: checkReport,
  }),
};
