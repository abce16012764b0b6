import type { CommandTable } from "../../cli/command.ts";

const websocket = () => import("./websocket.ts");

export const editorsCommands: CommandTable = {
  websocket: "Let a DAW bridge or a web page call the daemon",
  "websocket open": async () => (await websocket()).open,
  "websocket close": async () => (await websocket()).close,
  "websocket status": async () => (await websocket()).status,
};
