import type { CommandTable } from "../../command.ts";

const worktree = () => import("./worktree.ts");

export const worktreesCommands: CommandTable = {
  worktree: "Work on several branches at once, each in a folder of its own",
  "worktree add": async () => (await worktree()).add,
  "worktree list": async () => (await worktree()).list,
  "worktree remove": async () => (await worktree()).remove,
  "worktree prune": async () => (await worktree()).prune,
  "worktree repair": async () => (await worktree()).repair,
  clean: async () => (await import("./clean.ts")).clean,
};
