import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import type { Environment } from "../../../rpc/locations.ts";

export const SHELLS = ["zsh", "bash", "fish"] as const;
export type Shell = (typeof SHELLS)[number];

export const SCRIPT_FOLDER = resolve(import.meta.dirname, "../shell");

/** Null for one that Muse has no script for. */
export function loginShell(env: Environment): Shell | null {
  return SHELLS.find((shell) => basename(env.SHELL ?? "").startsWith(shell)) ?? null;
}

/**
 * Asks zsh itself, because `.zshenv` often sets ZDOTDIR without exporting it. That file may also print other output.
 */
function askZshForFolder(env: Environment): string | undefined {
  const script = 'print -rn -- "\nZDOTDIR=$ZDOTDIR"';
  const { stdout } = spawnSync("zsh", ["-c", script], {
    env,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "ignore"],
    timeout: 5000,
  });
  return /\nZDOTDIR=(\/.*)$/.exec(stdout ?? "")?.[1];
}

/** The files that may hold the block, with the one to put it in first. */
export function startupFiles(shell: Shell, env: Environment): [string, ...string[]] {
  const home = env.HOME || homedir();
  if (shell === "zsh") return [join(env.ZDOTDIR || askZshForFolder(env) || home, ".zshrc")];
  if (shell === "fish") return [join(env.XDG_CONFIG_HOME || join(home, ".config"), "fish/conf.d/muse.fish")];
  const rc = join(home, ".bashrc");
  const profiles = [".bash_profile", ".bash_login", ".profile"].map((name) => join(home, name));
  if (process.platform !== "darwin") return [rc, ...profiles];
  // Every terminal there starts a login shell, which reads only the first of these that exists.
  return [profiles.find((file) => existsSync(file)) ?? join(home, ".bash_profile"), ...profiles, rc];
}

/** The line that loads Muse. It does nothing once Muse is removed, and in `.profile` it has to work in any `sh`. */
export function startupLine(shell: Shell): string {
  const script = join(SCRIPT_FOLDER, `init.${shell}`);
  if (shell === "fish") {
    const quoted = `'${script.replace(/['\\]/g, "\\$&")}'`;
    return `if test -r ${quoted}; source ${quoted}; end`;
  }
  const quoted = `'${script.replaceAll("'", "'\\''")}'`;
  return `if ${shell === "bash" ? `[ -n "\${BASH_VERSION-}" ] && ` : ""}[ -r ${quoted} ]; then . ${quoted}; fi`;
}

/** Where Oh My Zsh looks for the plugin, or null if it is not installed. */
export function pluginLink(env: Environment): string | null {
  const home = env.ZSH || join(env.HOME || homedir(), ".oh-my-zsh");
  const custom = env.ZSH_CUSTOM || (existsSync(home) ? join(home, "custom") : null);
  return custom === null ? null : join(custom, "plugins", "muse");
}
