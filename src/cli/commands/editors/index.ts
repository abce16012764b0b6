import type { CommandTable } from "../../command.ts";

const websocket = () => import("./websocket.ts");

export const editorsCommands: CommandTable = {
  "daemon stdio": async () => (await import("./stdio.ts")).stdio,
  "daemon install": async () => (await import("./install.ts")).install,
  mcp: async () => (await import("./mcp.ts")).mcp,
  websocket: "Let a DAW bridge or a web page call the daemon",
  "websocket open": async () => (await websocket()).open,
  "websocket close": async () => (await websocket()).close,
  "websocket status": async () => (await websocket()).status,
};
