import type { CommandTable } from "../../command.ts";

const pick = () => import("./pick.ts");
const stash = () => import("./stash.ts");
const rerere = () => import("./rerere.ts");

export const mergingCommands: CommandTable = {
  merge: async () => (await import("./merge.ts")).merge,
  rebase: async () => (await import("./rebase.ts")).rebase,
  "cherry-pick": async () => (await pick()).cherryPick,
  revert: async () => (await pick()).revert,
  resolve: async () => (await import("./resolve.ts")).resolve,
  mergetool: async () => (await import("./mergetool.ts")).mergetool,
  stash: async () => (await stash()).stash,
  "stash push": async () => (await stash()).push,
  "stash list": async () => (await stash()).list,
  "stash show": async () => (await stash()).show,
  "stash pop": async () => (await stash()).pop,
  "stash apply": async () => (await stash()).apply,
  "stash drop": async () => (await stash()).drop,
  "stash clear": async () => (await stash()).clear,
  rerere: async () => (await rerere()).apply,
  "rerere apply": async () => (await rerere()).apply,
  "rerere list": async () => (await rerere()).list,
  "rerere status": async () => (await rerere()).status,
  "rerere record": async () => (await rerere()).record,
  "rerere forget": async () => (await rerere()).forget,
  "rerere clear": async () => (await rerere()).clear,
  "rerere gc": async () => (await rerere()).gc,
};
