import type { CommandTable } from "../../cli/command.ts";

const auth = () => import("./auth.ts");
const connection = () => import("./connection.ts");
const publishing = () => import("./publishing.ts");

export const hubCommands: CommandTable = {
  auth: "Store and remove your tokens for hubs",
  "auth login": async () => (await auth()).login,
  "auth whoami": async () => (await auth()).whoami,
  "auth logout": async () => (await auth()).logout,
  whoami: async () => (await auth()).whoami,
  hub: "Connect to a hub, or run one",
  "hub connect": async () => (await connection()).connect,
  "hub status": async () => (await connection()).status,
  "hub disconnect": async () => (await connection()).disconnect,
  "hub ping": async () => (await connection()).ping,
  "release push": async () => (await publishing()).pushRelease,
  "domains publish": async () => (await publishing()).publish,
  "domains search": async () => (await publishing()).search,
};
