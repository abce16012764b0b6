import { spawnSync } from "node:child_process";
import type { Cli } from "./cli.ts";

/** Opens a file in the user's editor and waits. False if the editor fails. */
export async function editFile(cli: Cli, path: string): Promise<boolean> {
  // The settings may be what is being mended, so a failure to read them must not stand in the way.
  const configured = await cli.callQuietly("config.global", {}).then(
    ({ settings }) => settings["core.editor"],
    () => undefined,
  );
  const editor = cli.env.MUSE_EDITOR || configured || cli.env.VISUAL || cli.env.EDITOR || "vi";
  // The setting may hold flags, so a shell splits it; the path goes in as an argument, never as code.
  return spawnSync("/bin/sh", ["-c", `${editor} "$1"`, "sh", path], { cwd: cli.cwd, stdio: "inherit" }).status === 0;
}
