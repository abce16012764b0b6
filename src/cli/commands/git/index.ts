import type { CommandTable } from "../../command.ts";

const history = () => import("./history.ts");
const drivers = () => import("./drivers.ts");

export const gitCommands: CommandTable = {
  git: "Exchange history with git, or use Muse's merges inside it",
  "git import": async () => (await history()).gitImport,
  "git export": async () => (await history()).gitExport,
  "git setup": async () => (await drivers()).setup,
  "merge-file": async () => (await drivers()).mergeFile,
  "diff-file": async () => (await drivers()).diffFile,
};
