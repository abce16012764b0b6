import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { PROJECT } from "./sandbox.ts";

/** A daemon whose commands can be made to fail at any change to the disk. */
export async function startFaultyDaemon(repo, ...nodeFlags: string[]) {
  const args = [
    ...nodeFlags,
    "--require",
    `${PROJECT}/tests/support/faults.cjs`,
    `${PROJECT}/dist/daemon.cjs`,
    "foreground",
  ];
  const child = spawn(process.execPath, args, { env: repo.env, stdio: ["ignore", "ignore", "pipe"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child.stderr, "data");
  child.stderr.resume();
  return { pid: child.pid, exited: once(child, "exit") };
}
