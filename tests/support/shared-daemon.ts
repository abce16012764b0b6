import { MUSE, makeSandbox, run } from "./sandbox.ts";

/** Scenarios that leave the daemon alone share one, private to the test run, which spares hundreds of starts. */
export default async function setup(project) {
  const sandbox = makeSandbox();
  // A worktree that a test has left is soon released. The daemon itself is started again by whichever test needs it.
  const env = { ...sandbox.env, MUSE_IDLE_SECONDS: "120" };
  await run(process.execPath, [MUSE, "daemon", "start"], { env });
  project.provide("sharedSocket", env.MUSE_SOCKET);
  return async () => {
    await sandbox.stopDaemon();
    sandbox.remove();
  };
}
