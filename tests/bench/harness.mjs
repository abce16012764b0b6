import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { makeTree } from "./make-tree.mjs";

/** Times a command as a shell starts it. Starting it from this process would add several milliseconds of Node's own. */
const STOPWATCH =
  'zmodload zsh/datetime; start=$EPOCHREALTIME; "$@" >/dev/null || exit; print $(( EPOCHREALTIME - start ))';

export const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];

/** `work` may give its own `milliseconds`. */
export async function timed(work) {
  const start = performance.now();
  const outcome = await work();
  return outcome?.milliseconds ?? performance.now() - start;
}

/**
 * The median milliseconds of each contender. They take turns, so that a busy spell hits all alike. A contender is a
 * function, or `{ before, run }` where `before` is not timed. The first round only warms up.
 */
export async function race(rounds, contenders) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, contender] of Object.entries(contenders)) {
      await contender.before?.(round);
      const time = await timed(() => (contender.run ?? contender)(round));
      if (round > 0) times[name].push(time);
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, values]) => [name, percentile(values, 0.5)]));
}

const figure = (value) => String(value >= 100 ? Math.round(value) : Number(value.toPrecision(3)));

/** A private HOME and daemon, with a bare environment: extra CA certificates, for one, slow Node's start. */
export class Bench {
  folder = realpathSync(mkdtempSync(join(tmpdir(), "muse-bench-")));
  env = { PATH: process.env.PATH, HOME: this.folder, USER: "bench", MUSE_SOCKET: join(this.folder, "daemon.sock") };

  /** `installed` is what `install` gave. */
  constructor(installed) {
    this.installed = installed;
    this.client = new installed.Client({ env: this.env });
  }

  run(cwd, program, ...args) {
    const { status, stdout, stderr } = spawnSync(program, args, {
      cwd,
      env: this.env,
      encoding: "utf8",
      maxBuffer: 2 ** 30,
    });
    if (status !== 0) throw new Error(`${program} ${args.join(" ")} exited with ${status}: ${stderr}`);
    return stdout;
  }

  muse = (cwd, ...args) => this.run(cwd, this.installed.muse, ...args);
  git = (cwd, ...args) => this.run(cwd, "git", ...args);
  /** A contender's result for `race`. */
  time = (cwd, program, ...args) => {
    const command = program === "muse" ? this.installed.muse : program;
    return { milliseconds: 1000 * Number(this.run(cwd, "zsh", "-fc", STOPWATCH, "zsh", command, ...args)) };
  };
  emptyNode = () => this.time(this.folder, process.execPath, "-e", "0");

  /** An empty repository of one tool. */
  repository(tool, name, ...initFlags) {
    const root = join(this.folder, `${name}-${tool}`);
    mkdirSync(root);
    if (tool === "muse") this.muse(root, "init", ...initFlags);
    else {
      this.git(root, "init", "-qb", "main");
      const settings = {
        "user.name": "bench",
        "user.email": "bench@example.invalid",
        "core.untrackedCache": "true",
        "gc.auto": "0",
      };
      for (const setting of Object.entries(settings)) this.git(root, "config", ...setting);
    }
    return root;
  }

  /** The same tree, committed once with each tool. */
  async twins(files) {
    const [muse, git] = ["muse", "git"].map((tool) => this.repository(tool, String(files)));
    for (const root of [muse, git]) makeTree(root, files);
    this.git(git, "add", "-A");
    this.git(git, "commit", "-qm", "First");
    this.muse(muse, "commit", "-m", "First");
    await this.untilWatching(muse);
    return { muse, git };
  }

  async until(condition) {
    while (!(await condition())) await delay(100);
  }

  info = () => this.client.call("daemon.info", {});

  async untilWatching(cwd) {
    await this.client.call("prompt", { cwd });
    await this.until(async () => (await this.info()).worktrees.find(({ root }) => root === cwd).mode === "watching");
    await this.client.call("prompt", { cwd });
  }

  /** Waits until the daemon has given back what it can. */
  async settledMegabytes() {
    await delay(30_000);
    return (await this.info()).rss_bytes / 1e6;
  }

  diskMegabytes(cwd, folder) {
    return (Number.parseInt(this.run(cwd, "du", "-sk", folder), 10) * 1024) / 1e6;
  }

  /** The sum of the sizes of the files at or below a path. */
  fileBytes(cwd, path) {
    const full = join(cwd, path);
    const stats = statSync(full, { throwIfNoEntry: false });
    if (!stats?.isDirectory()) return stats?.size ?? 0;
    return readdirSync(full).reduce((sum, name) => sum + this.fileBytes(full, name), 0);
  }

  /** The most memory that a process has held, in MB. Linux only. */
  peakMegabytes(pid) {
    return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) * 1024) / 1e6;
  }

  /** One row. The target is `{ atMost }` times the peer's figure, or `{ faster }` by that factor, or absent. */
  compare(work, ours, peerName, peer, { atMost, faster, unit = "ms" } = {}) {
    const ratio =
      faster || (!atMost && ours < peer / 10) ? `${figure(peer / ours)} times faster` : `${figure(ours / peer)} times`;
    const target = faster ? `${faster} times faster` : atMost ? `${atMost} times` : "";
    const met = target === "" ? "" : ours <= (faster ? peer / faster : peer * atMost) ? "yes" : "**no**";
    console.log(
      `| ${work} | ${figure(ours)} ${unit} | ${peerName}: ${figure(peer)} ${unit} | ${ratio} | ${target} | ${met} |`,
    );
  }

  /** One row for an amount that has no peer, such as memory. */
  measure(work, value, unit, atMost) {
    const verdict = atMost === undefined ? " | " : `${atMost} ${unit} | ${value <= atMost ? "yes" : "**no**"}`;
    console.log(`| ${work} | ${figure(value)} ${unit} | | | ${verdict} |`);
  }

  async close() {
    await this.client.close();
    this.muse(this.folder, "daemon", "stop");
    spawnSync("rm", ["-rf", this.folder]);
  }
}
