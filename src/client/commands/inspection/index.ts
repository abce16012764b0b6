import type { CommandTable } from "../../cli/command.ts";

export const inspectionCommands: CommandTable = {
  blame: async () => (await import("./blame.ts")).blame,
  describe: async () => (await import("./describe.ts")).describe,
  shortlog: async () => (await import("./shortlog.ts")).shortlog,
  annotate: async () => (await import("./annotate.ts")).annotate,
  "content-grep": async () => (await import("./content-grep.ts")).contentGrep,
};
