import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import { branchOrDetached, commitSummary, count, flag, id, required, text, texts } from "../shapes.ts";

const lineNumber = (about: string) => z.int().min(1).optional().describe(about);

const bisectSession = () => {
  const named = z.object({ commit_id: id, message: z.string() });
  return z.object({
    status: z.enum(["none", "waiting", "testing", "found", "inconclusive"]),
    bad: id.nullable(),
    good: z.array(id),
    skipped: z.array(id),
    next: named.nullable().describe("The commit to test"),
    remaining: z.int().describe("Commits that may still have to be tested"),
    steps: z.int(),
    first_bad: z.object({ ...commitSummary(), refs: z.array(z.string()) }).nullable(),
    suspects: z.array(named).describe("Where skipped commits hide which one is the first bad one"),
    log: z.array(named.extend({ verdict: z.enum(["good", "bad", "skip"]), at: z.string() })),
  });
};

const verdict = (summary: string) =>
  defineMethod({
    summary: `${summary}, and checks out the next to test.`,
    access: "write",
    transports: EVERYWHERE,
    params: () => ({ refs: texts("HEAD by default") }),
    result: bisectSession,
  });

export const inspectionMethods = {
  blame: defineMethod({
    summary: "Names the commit that wrote each line of a text file, through merges and renames.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      path: required("The file"),
      ref: text("HEAD by default"),
      start_line: lineNumber("The first line to blame, counting from 1"),
      end_line: lineNumber("The last line to blame"),
      contents: text("The file's unsaved text. A line that is not committed gets an id of 64 zeros"),
    }),
    result: () =>
      z.array(
        z.object({
          line: z.int(),
          content: z.string(),
          commit_id: id,
          author: z.string(),
          committed_at: z.string(),
          message: z.string().describe("The first line of the commit's message"),
          original_path: z.string().describe("The file's name in that commit"),
          original_line: z.int(),
        }),
      ),
  }),

  describe: defineMethod({
    summary: "Names a commit after the nearest tag or release behind it.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      ref: text("HEAD by default"),
      long: flag("Spell the name as <tag>-<distance>-g<id>"),
      require_tag: flag("Fail where there is no tag"),
      match: text("Only tags that fit this glob"),
    }),
    result: () =>
      z.object({
        commit_id: id,
        tag: z.string().nullable(),
        distance: z.int(),
        short_sha: z.string(),
        name: z.string().describe("The short id where there is no tag"),
      }),
  }),

  shortlog: defineMethod({
    summary: "Groups commits by their author or agent.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      branch: text("A revision, or a range A..B; HEAD by default"),
      all: flag("Start from every branch"),
      numbered: flag("Most commits first, instead of by name"),
      email: flag("Add the agent's id to the author's name"),
      limit: count("Only this many of the newest commits"),
    }),
    result: () =>
      z.array(
        z.object({
          author: z.string(),
          count: z.int(),
          commits: z.array(z.object({ commit_id: id, message: z.string(), committed_at: z.string() })),
        }),
      ),
  }),

  annotate: defineMethod({
    summary: "Records reviewers and test runs on a commit, whose id stays the same. With neither, it reads them.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({
      commit: text("HEAD by default"),
      reviewed_by: texts("Names to add; an item may hold several, with commas between"),
      test_run: flag("Count one more test run"),
    }),
    result: () => z.object({ commit_id: id, reviewed_by: z.array(z.string()), test_runs: z.number() }),
  }),

  "content-grep": defineMethod({
    summary: "Searches the UTF-8 text files of a commit, a line at a time.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      pattern: z.string().describe("A regular expression, in Python's spelling"),
      ref: text("HEAD by default"),
      ignore_case: flag("Match in any letter case"),
      files_only: flag("Leave `matches` empty"),
      count: flag("The same as `files_only`"),
      paths: texts("Only these files, folders or globs"),
    }),
    result: () =>
      z.array(
        z.object({
          path: z.string(),
          object_id: id,
          match_count: z.int().describe("How many lines match"),
          matches: z.array(z.object({ line_number: z.int(), text: z.string() })),
        }),
      ),
  }),

  "bisect.start": defineMethod({
    summary: "Begins a search for the first bad commit.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({ bad: text("A commit that has the fault"), good: texts("Commits that do not") }),
    result: bisectSession,
  }),

  "bisect.bad": verdict("Marks commits as bad"),

  "bisect.good": verdict("Marks commits as good"),

  "bisect.skip": verdict("Passes over commits or ranges"),

  "bisect.next": defineMethod({
    summary: "Checks out the commit that is to be tested.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({}),
    result: bisectSession,
  }),

  "bisect.log": defineMethod({
    summary: "Gives the state of the search.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({}),
    result: bisectSession,
  }),

  "bisect.reset": defineMethod({
    summary: "Ends the search, and returns to where it began.",
    access: "write",
    transports: EVERYWHERE,
    params: () => ({ ref: text("Go here instead") }),
    result: () => z.object({ action: z.enum(["reset", "none"]), branch: branchOrDetached, commit_id: id.nullable() }),
  }),

  doctor: defineMethod({
    summary: "Checks HEAD, the files of settings and the worktrees' links. The command adds its checks of the daemon.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({}),
    result: () =>
      z.object({
        findings: z.array(
          z.object({
            check: z.string(),
            level: z.enum(["ok", "warning", "problem"]),
            message: z.string(),
            fix: z.string().nullable(),
          }),
        ),
      }),
  }),
};
