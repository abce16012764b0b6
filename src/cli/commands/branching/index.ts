import type { CommandTable } from "../../command.ts";

const tag = () => import("./tag.ts");

export const branchingCommands: CommandTable = {
  branch: async () => (await import("./branch.ts")).branch,
  checkout: async () => (await import("./checkout.ts")).checkout,
  switch: async () => (await import("./checkout.ts")).switchBranch,
  reset: async () => (await import("./reset.ts")).reset,
  tag: async () => (await tag()).tag,
  "tag add": async () => (await tag()).add,
  "tag list": async () => (await tag()).list,
  "tag show": async () => (await tag()).show,
  "tag delete": async () => (await tag()).remove,
  "tag remove": async () => (await tag()).remove,
};
