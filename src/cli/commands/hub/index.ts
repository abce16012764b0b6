import type { CommandTable } from "../../command.ts";

const auth = () => import("./auth.ts");
const connection = () => import("./connection.ts");
const hosting = () => import("./hosting.ts");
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
  "hub serve": async () => (await hosting()).serve,
  "hub token": "Manage the tokens of a hub that you run",
  "hub token create": async () => (await hosting()).createToken,
  "hub token list": async () => (await hosting()).listTokens,
  "hub token revoke": async () => (await hosting()).revokeToken,
  "hub repo": "Manage the repositories of a hub that you run",
  "hub repo create": async () => (await hosting()).createRepository,
  "hub repo list": async () => (await hosting()).listRepositories,
  "hub repo visibility": async () => (await hosting()).visibility,
  "hub repo collaborator": async () => (await hosting()).collaborator,
  "hub repo default-branch": async () => (await hosting()).defaultBranch,
  "release push": async () => (await publishing()).pushRelease,
  "domains publish": async () => (await publishing()).publish,
  "domains search": async () => (await publishing()).search,
};
