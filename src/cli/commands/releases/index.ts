import type { CommandTable } from "../../command.ts";

const release = () => import("./release.ts");

export const releasesCommands: CommandTable = {
  release: "Record and publish versions",
  "release add": async () => (await release()).add,
  "release list": async () => (await release()).list,
  "release show": async () => (await release()).show,
  "release delete": async () => (await release()).remove,
};
