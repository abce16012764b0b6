import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { buffer } from "node:stream/consumers";
import type { Requester } from "../context/operation-context.ts";
import { MuseError, refusal } from "../errors.ts";
import { OutputReader } from "./output-reader.ts";

const USUAL_PATH = "/usr/local/bin:/opt/homebrew/bin:/usr/bin:/bin";
const COMMAND_NOT_FOUND = 127;
const MAX_ERROR_CHARACTERS = 2000;
/** A repository's own settings must not make git run its code or reach the network. */
const SETTINGS = ["core.fsmonitor=false", "core.hooksPath=/dev/null", "protocol.allow=never", "gc.auto=0"];

export interface GitUser extends Requester {
  /** The folders to look for git in. The daemon's own PATH is not its user's. */
  readonly searchPath?: string;
}

/** One run of git. */
export class GitProcess {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #ended: Promise<number | null>;
  #errors = "";
  #output: OutputReader | undefined;

  constructor(
    private readonly user: GitUser,
    private readonly folder: string,
    private readonly args: readonly string[],
    env: Readonly<Record<string, string>> = {},
  ) {
    const { caller, task, searchPath = USUAL_PATH } = user;
    const PATH = searchPath
      .split(":")
      .filter((one) => one.startsWith("/"))
      .join(":");
    // Node cannot give a child a umask of its own, so a shell does.
    const script = `umask ${caller.umask.toString(8).padStart(3, "0")}; exec git "$@"`;
    this.#child = spawn(
      "/bin/sh",
      ["-c", script, "sh", "-C", folder, ...SETTINGS.flatMap((one) => ["-c", one]), ...args],
      {
        cwd: "/",
        signal: task.signal,
        env: {
          PATH: PATH || USUAL_PATH,
          HOME: caller.home,
          XDG_CONFIG_HOME: caller.env.XDG_CONFIG_HOME,
          LC_ALL: "C",
          GIT_NO_REPLACE_OBJECTS: "1",
          GIT_NO_LAZY_FETCH: "1",
          ...env,
        },
      },
    );
    // A failure of either kind shows in the exit code.
    this.#child.on("error", () => {}).stdin.on("error", () => {});
    this.#child.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.#errors = (this.#errors + text).slice(0, MAX_ERROR_CHARACTERS);
    });
    this.#ended = new Promise((resolve) => this.#child.on("close", resolve));
  }

  get output(): OutputReader {
    this.#output ??= new OutputReader(this.#child.stdout, () => this.succeeded());
    return this.#output;
  }

  /** Queues input without waiting, for a program whose output has to be read before it takes more. */
  queue(data: string | Uint8Array): this {
    this.#child.stdin.write(data);
    return this;
  }

  /** Resolves when there is room for more. Throws if git has failed. */
  async write(data: string | Uint8Array): Promise<void> {
    const { stdin } = this.#child;
    if (stdin.writableLength < stdin.writableHighWaterMark && !stdin.destroyed) stdin.write(data);
    else if (await new Promise((resolve) => stdin.write(data, resolve))) await this.succeeded();
  }

  endInput(): this {
    this.#child.stdin.end();
    return this;
  }

  /** Makes all the output the input of another run. */
  pipeTo(other: GitProcess): void {
    this.#child.stdout.pipe(other.#child.stdin);
  }

  /** All the output, whatever the exit code. */
  async outcome(): Promise<{ exitCode: number | null; output: Buffer }> {
    const output = await buffer(this.#child.stdout);
    const exitCode = await this.#ended;
    if (exitCode === COMMAND_NOT_FOUND || this.user.task.signal.aborted) await this.succeeded();
    return { exitCode, output };
  }

  /** Waits for the end, and throws with git's own words unless all went well. */
  async succeeded(): Promise<void> {
    const exitCode = await this.#ended;
    this.user.task.throwIfCancelled();
    if (exitCode === COMMAND_NOT_FOUND) {
      throw refusal("git-missing", "This command needs git, which was not found.", "Install git, or add it to PATH.");
    }
    if (exitCode === 0) return;
    const command = this.args.find((arg) => !arg.startsWith("-") && !arg.includes("="));
    throw new MuseError({
      code: "git-failed",
      message: `\`git ${command}\` failed in ${this.folder}: ${this.complaint || `exit code ${exitCode}`}`,
      hints: ["Put that right, then run the same command again. It carries on where it stopped."],
      exitCode: 3,
    });
  }

  get complaint(): string {
    return this.#errors.replace(/^(fatal|error): /gm, "").trim();
  }

  stop(): void {
    this.#child.stdout.destroy();
    this.#child.kill();
  }
}
