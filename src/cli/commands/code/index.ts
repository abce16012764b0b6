import type { CommandTable } from "../../command.ts";

const stage = () => import("./stage.ts");
const symbols = () => import("./symbols.ts");
const history = () => import("./history.ts");

export const codeCommands: CommandTable = {
  cat: async () => (await symbols()).cat,
  code: "Stage changes, and look at code by symbol",
  "code add": async () => (await stage()).add,
  "code reset": async () => (await stage()).reset,
  "code cat": async () => (await symbols()).cat,
  "code symbols": async () => (await symbols()).symbols,
  "code grep": async () => (await symbols()).grep,
  "code api-surface": async () => (await symbols()).apiSurface,
  "code dead": async () => (await symbols()).dead,
  "code blame": async () => (await history()).blame,
  "code symbol-log": async () => (await history()).symbolLog,
  "code hotspots": async () => (await history()).hotspots,
  "code check": async () => (await import("./check.ts")).check,
};
