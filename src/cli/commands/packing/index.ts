import type { CommandTable } from "../../command.ts";

const archive = () => import("./archive.ts");
const snapshot = () => import("./snapshot.ts");
const bundle = () => import("./bundle.ts");

export const packingCommands: CommandTable = {
  archive: async () => (await archive()).archive,
  snapshot: "Record, list and export trees without commits",
  "snapshot create": async () => (await snapshot()).create,
  "snapshot list": async () => (await snapshot()).list,
  "snapshot show": async () => (await snapshot()).show,
  "snapshot export": async () => (await archive()).exportSnapshot,
  "snapshot delete": async () => (await snapshot()).remove,
  bundle: "Carry history in one file",
  "bundle create": async () => (await bundle()).create,
  "bundle unbundle": async () => (await bundle()).unbundle,
  "bundle verify": async () => (await bundle()).verify,
  "bundle list-heads": async () => (await bundle()).listHeads,
};
