import { existsSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { checkSocket, socketPath } from "../../../rpc/locations.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import { dim, green, plural, quoted, red, yellow } from "../../style.ts";
import { loginShell, pluginLink, SCRIPT_FOLDER, startupFiles, startupLine } from "../shell/shells.ts";
import { hasBlock } from "../shell/startup-file.ts";

type Finding = Result<"doctor">["findings"][number];
type Info = Result<"daemon.info">;

/** How long a worktree that was just opened is given to attach its watches. */
const ATTACH_TIMEOUT_MS = 3000;
const ATTACHING = /being attached|just been opened/;
const CROWDED_SHARE = 0.8;
const RAISE_WATCHES = "Run `sudo sysctl fs.inotify.max_user_watches=1048576`, and put that setting in /etc/sysctl.d.";

const PRIVATE_FIX = "Unset MUSE_NO_DAEMON, or give a sandbox a daemon of its own with MUSE_SOCKET.";

/** Advice for each reason that the daemon gives for scanning instead of watching. */
const SCANNING_FIXES: readonly (readonly [RegExp, string])[] = [
  [/max_user_watches/, `${RAISE_WATCHES} Then run \`muse daemon restart\`.`],
  [/max_user_instances/, "Run `sudo sysctl fs.inotify.max_user_instances=1024`, then `muse daemon restart`."],
  [/is "never"/, "Run `muse config set daemon.watch auto` there."],
  [/volume/, "Work on a local disk, or if only this machine writes there, run `muse config set daemon.watch always`."],
  [/MUSE_NO_DAEMON/, PRIVATE_FIX],
  [ATTACHING, "Wait a moment: a large tree takes some seconds."],
];

const ok = (check: string, message: string): Finding => ({ check, level: "ok", message, fix: null });
const warning = (check: string, message: string, fix: string): Finding => ({ check, level: "warning", message, fix });

function problem(check: string, error: unknown): Finding {
  const message = error instanceof Error ? error.message : String(error);
  const fix = error instanceof RpcError ? error.hints.join(" ") : "Check that path, or set MUSE_SOCKET to another.";
  return { check, level: "problem", message, fix };
}

export const doctor = defineCommand({
  summary: "Check the daemon, watching, the launcher, the shell plugin and this repository; exits with 1 on a problem",
  inputs: {},
  inClient: always,
  async run(_, cli) {
    const findings = [...(await examineDaemon(cli)), examineLauncher(cli), examineShell(cli)];
    const all_ok = findings.every(({ level }) => level !== "problem");
    if (!all_ok) cli.exitCode = 1;
    const paint = { ok: green, warning: yellow, problem: red };
    cli.show({ all_ok, findings }, () =>
      findings.map(({ check, level, message, fix }) => [
        `${paint[level](level.padEnd(8))}${check.padEnd(12)}${message}`,
        fix && dim(`${"fix: ".padStart(20)}${fix}`),
      ]),
    );
  },
});

/** These checks run in the client, since they matter most when the daemon cannot answer. */
async function examineDaemon(cli: Cli): Promise<Finding[]> {
  const socket = socketPath(cli.env);
  const findings: Finding[] = [];
  try {
    if (!cli.local.client.isPrivate) {
      checkSocket(socket);
      await cli.local.client.connection();
      findings.push(ok("socket", `${socket} is yours, and accepts connections.`));
    }
    await cli.local.client.call("daemon.info", {});
  } catch (error) {
    const isSocketFault = !(error instanceof RpcError) || error.code === "unsafe-socket";
    return [...findings, problem(isSocketFault ? "socket" : "daemon", error)];
  }
  const repository = await cli.call("doctor", {}).then(
    (result) => result.findings,
    (error) => (error instanceof RpcError && isOutside(error) ? [] : [problem("repository", error)]),
  );
  const info = await settledInfo(cli);
  const running = `Muse ${info.version} runs as process ${info.pid}, in ${Math.round(info.rss_bytes / 1e6)} MB.`;
  return [
    ...findings,
    cli.local.client.isPrivate
      ? warning("daemon", `${cli.local.client.privateBecause} So every command scans the tree.`, PRIVATE_FIX)
      : ok("daemon", `${running} Its log is ${info.log_file}`),
    ...examineWatchLimit(info),
    // The daemon keeps a removed worktree open until its next tick.
    ...info.worktrees.filter(({ root }) => existsSync(join(root, ".muse"))).map(examineMode),
    ...repository,
  ];
}

/** A linked worktree whose repository has moved gets the same error code, but that has to be reported as a problem. */
const isOutside = ({ code, message }: RpcError) => code === "not-a-repository" && !message.includes("repo.json");

async function settledInfo(cli: Cli): Promise<Info> {
  for (const deadline = Date.now() + ATTACH_TIMEOUT_MS; ; await delay(20)) {
    // A failure here has already been reported among the repository's problems.
    const { root } = await cli.local.client.call("prompt", { cwd: cli.cwd }).catch(() => ({ root: null }));
    const info = await cli.local.client.call("daemon.info", {});
    const reason = info.worktrees.find((one) => one.root === root)?.mode_reason;
    if (!ATTACHING.test(reason ?? "") || Date.now() > deadline) return info;
  }
}

function examineWatchLimit({ worktrees }: Info): Finding[] {
  const limit = Number(readIfReadable("/proc/sys/fs/inotify/max_user_watches"));
  if (!(limit > 0)) return [];
  const used = worktrees.reduce((sum, { watches }) => sum + watches, 0);
  const message = `Muse uses ${used} of the ${limit} watches that all your programs share.`;
  const exhausted = worktrees.some(({ mode_reason }) => mode_reason?.includes("max_user_watches"));
  return [
    exhausted || used > limit * CROWDED_SHARE ? warning("watches", message, RAISE_WATCHES) : ok("watches", message),
  ];
}

function examineMode({ root, mode_reason, files }: Info["worktrees"][number]): Finding {
  if (mode_reason === null) return ok("worktree", `${quoted(root)} is watched, with ${plural(files, "file")}.`);
  if (mode_reason.includes("is bare")) return ok("worktree", `${quoted(root)} is bare, with nothing to watch.`);
  if (mode_reason.includes("macOS")) return ok("worktree", `${quoted(root)} is scanned, since ${mode_reason}.`);
  const fix = SCANNING_FIXES.find(([cause]) => cause.test(mode_reason))?.[1];
  const message = `${quoted(root)} is scanned, which is exact but slower, since ${mode_reason}.`;
  return warning("worktree", message, fix ?? "Run `muse daemon restart`; `muse daemon logs` has the details.");
}

function examineLauncher(cli: Cli): Finding {
  const state = cli.local.launcherState();
  if (state.kind === "launcher") return ok("launcher", `${state.path} is the native launcher.`);
  // A missing launcher only makes Muse slower, and many machines have no compiler.
  return {
    ...ok("launcher", `Each command starts Node, which is slower than the launcher. ${state.why}`),
    fix: state.fix,
  };
}

function examineShell({ env }: Cli): Finding {
  const shell = loginShell(env);
  if (shell === null)
    return ok("shell", "Your login shell is none of zsh, bash and fish, which have a prompt segment.");
  const [file] = startupFiles(shell, env);
  if (hasBlock(file, startupLine(shell))) return ok("shell", `${file} sets up the prompt and completion.`);
  const text = readIfReadable(file).replace(/(^|\s)#.*/g, "$1");
  if (/muse shell path|muse\.plugin\.zsh|muse prompt/.test(text))
    return ok("shell", `${file} has a prompt of your own.`);
  const link = shell === "zsh" ? pluginLink(env) : null;
  const isLinked = link !== null && existsSync(link) && realpathSync(link) === realpathSync(SCRIPT_FOLDER);
  if (isLinked && /plugins\+?=\((?:[^)]*[\s"'])?muse[\s"')]/.test(text))
    return ok("shell", "Oh My Zsh loads the plugin.");
  return warning("shell", `${file} does not load this copy of Muse's prompt.`, "Run `muse shell install`.");
}

function readIfReadable(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}
