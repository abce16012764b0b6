import type { CommandTable } from "../../command.ts";

const control = () => import("./control.ts");
const checkpoints = () => import("./checkpoints.ts");

export const autosaveCommands: CommandTable = {
  autosave: "Keep a version of every save, outside the branch's history",
  "autosave on": async () => (await control()).on,
  "autosave off": async () => (await control()).off,
  "autosave status": async () => (await control()).status,
  "autosave now": async () => (await control()).now,
  "autosave list": async () => (await checkpoints()).list,
  "autosave diff": async () => (await checkpoints()).diff,
  "autosave restore": async () => (await checkpoints()).restore,
};
