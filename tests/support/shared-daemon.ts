import { compileLauncher, SANITIZED } from "./launcher.ts";
import { MUSE, makeSandbox, run } from "./sandbox.ts";

/** Scenarios that leave the daemon alone share one, private to the test run, which spares hundreds of starts. They share the launchers too. */
export default async function setup(project) {
  const sandbox = makeSandbox();
  // A worktree that a test has left is soon released. The daemon itself is started again by whichever test needs it.
  const env = { ...sandbox.env, MUSE_IDLE_SECONDS: "120" };
  await run(process.execPath, [MUSE, "daemon", "start"], { env });
  project.provide("sharedSocket", env.MUSE_SOCKET);
  for (const [name, flags] of [["launcher"], ["sanitizedLauncher", SANITIZED]]) {
    const path = `${sandbox.folder}/${name}`;
    const failure = compileLauncher(path, { flags });
    if (failure !== null && process.env.CI) throw new Error(`The launcher was not built: ${failure}`);
    project.provide(name, failure === null ? path : null);
  }
  return async () => {
    await sandbox.stopDaemon();
    sandbox.remove();
  };
}
