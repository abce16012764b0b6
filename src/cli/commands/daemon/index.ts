import type { CommandTable } from "../../command.ts";

const daemon = () => import("./daemon.ts");

export const daemonCommands: CommandTable = {
  daemon: "Manage the daemon, which any command starts when needed",
  "daemon start": async () => (await daemon()).start,
  "daemon stop": async () => (await daemon()).stop,
  "daemon restart": async () => (await daemon()).restart,
  "daemon status": async () => (await daemon()).status,
  "daemon run": async () => (await daemon()).run,
  "daemon logs": async () => (await import("./logs.ts")).logs,
};
