/**
 * The methods that an agent is shown by default. Every tool costs it tokens in each request, and some hosts refuse more
 * than 128, so the list stays under 6,000 tokens. The other tools can be called all the same.
 */
export const CORE_METHODS: readonly string[] = [
  ...["status", "diff", "log", "show", "blame", "content-grep", "file.read"],
  ...["commit", "undo", "redo", "branch", "checkout", "reset", "tag", "stash.push", "stash.pop"],
  ...["merge", "resolve", "revert"],
  ...["code.add", "code.reset", "code.symbols", "code.symbol-log", "cat"],
  ...["midi.notes", "midi.note-log", "midi.harmony", "midi.transpose"],
];

/** The results that an agent acts on field by field, and whose schemas fit in that budget too. */
export const WITH_OUTPUT_SCHEMA: readonly string[] = ["status", "commit", "merge"];
