import type { CommandTable } from "../../command.ts";

const remote = () => import("./remote.ts");
const transfer = () => import("./transfer.ts");
const workspace = () => import("./workspace.ts");

export const remotesCommands: CommandTable = {
  remote: async () => (await remote()).list,
  "remote list": async () => (await remote()).list,
  "remote add": async () => (await remote()).add,
  "remote remove": async () => (await remote()).remove,
  "remote rename": async () => (await remote()).rename,
  "remote get-url": async () => (await remote()).getUrl,
  "remote set-url": async () => (await remote()).setUrl,
  clone: async () => (await transfer()).clone,
  fetch: async () => (await transfer()).fetch,
  pull: async () => (await transfer()).pull,
  push: async () => (await transfer()).push,
  "plumbing ls-remote": async () => (await remote()).lsRemote,
  workspace: "Keep several repositories side by side",
  "workspace add": async () => (await workspace()).add,
  "workspace remove": async () => (await workspace()).remove,
  "workspace list": async () => (await workspace()).list,
  "workspace status": async () => (await workspace()).status,
  "workspace sync": async () => (await workspace()).sync,
};
