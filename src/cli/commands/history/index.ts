import type { CommandTable } from "../../command.ts";

const undo = () => import("./undo.ts");

export const historyCommands: CommandTable = {
  commit: async () => (await import("./commit.ts")).commit,
  log: async () => (await import("./log.ts")).log,
  diff: async () => (await import("./diff.ts")).diff,
  show: async () => (await import("./show.ts")).show,
  reflog: async () => (await import("./reflog.ts")).reflog,
  undo: async () => (await undo()).undo,
  redo: async () => (await undo()).redo,
  op: "Look at the operations that undo can take back",
  "op log": async () => (await undo()).operationLog,
};
