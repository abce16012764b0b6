import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { lineClient } from "./line-client.mjs";

/** A private Watchman, which git's hook finds through the bench's PATH. Null if it is not installed. */
export async function startWatchman(bench) {
  const program = spawnSync("sh", ["-c", "command -v watchman"], { encoding: "utf8" }).stdout.trim();
  if (program === "") return null;
  const file = (name) => join(bench.folder, `watchman.${name}`);
  const files = ["sockname", "logfile", "pidfile", "statefile"].map((name) => `--${name}=${file(name)}`);
  const server = spawn(program, ["--foreground", "--no-save-state", ...files], { env: bench.env, stdio: "ignore" });
  // Older versions take the socket from no variable, and would start the user's own Watchman.
  const wrapper = join(file("bin"), "watchman");
  mkdirSync(file("bin"), { recursive: true });
  const script = `#!/bin/sh\nexec '${program}' --no-spawn --no-local '--sockname=${file("sockname")}' "$@"\n`;
  writeFileSync(wrapper, script, { mode: 0o755 });
  bench.env.PATH = `${file("bin")}:${process.env.PATH}`;
  await bench.until(() => spawnSync(wrapper, ["version"]).stdout.includes("version"));
  const client = lineClient(file("sockname"));
  return {
    call: (...command) => client.ask(command),
    async stop() {
      client.close();
      server.kill();
      await once(server, "exit");
    },
  };
}
