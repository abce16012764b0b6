import { mkdirSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { always, defineCommand } from "../../command.ts";
import { choice } from "../../inputs.ts";
import { launchdAgent, systemdUnit } from "./service-files.ts";

/** The service has to find the same socket, settings and log as the shell that installed it. */
const CARRIED = ["MUSE_SOCKET", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_RUNTIME_DIR"];
const LABEL = "muse-vcs.daemon";

export const install = defineCommand({
  summary: "Write a service file that starts the daemon at login, so that autosave goes on after a reboot",
  inputs: { manager: choice("--for <manager>", "this system's by default", ["systemd", "launchd"]) },
  inClient: always,
  async run({ manager = process.platform === "darwin" ? "launchd" : "systemd" }, cli) {
    const { env } = cli;
    const service = {
      command: [process.execPath, join(import.meta.dirname, "muse.cjs"), "daemon", "run"],
      env: CARRIED.flatMap((name) => (env[name] ? [[name, resolve(env[name])] as const] : [])),
    };
    const unit = join(env.XDG_CONFIG_HOME || join(homedir(), ".config"), "systemd/user/muse.service");
    const agent = `Library/LaunchAgents/${LABEL}.plist`;
    const { path, text, enable } =
      manager === "systemd"
        ? {
            path: unit,
            text: systemdUnit(service),
            enable: "systemctl --user daemon-reload && systemctl --user enable muse",
          }
        : {
            path: join(homedir(), agent),
            text: launchdAgent(LABEL, service),
            enable: `muse daemon stop && launchctl bootstrap gui/$(id -u) ~/${agent}`,
          };
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { mode: 0o644 });
    cli.show({ manager, path, enable }, () => [`Wrote ${path}. To enable it:`, `  ${enable}`]);
  },
});
