import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { expect, inject, onTestFinished } from "vitest";
import { Client } from "../../src/client/connection/client.ts";
import { allMethods } from "../../src/rpc/methods/index.ts";
import { damageRecord, flipByte } from "./packs.ts";
import { MUSE, makeSandbox, type Outcome, removeTree, run } from "./sandbox.ts";

const METHODS = new Map(allMethods().map(({ name, method }) => [name, method]));

export type Files = Record<string, string | Uint8Array | null>;

/** One folder of a test, as a user would work in it. */
export class Scenario {
  constructor(
    readonly root: string,
    readonly env: Record<string, string>,
    readonly client: Client,
    /** The test's own temporary folder, which holds `root`. */
    readonly sandbox: string,
  ) {}

  /** Another folder, made if need be, with the same user and daemon. A relative path counts from `root`. */
  at(path: string): Scenario {
    fs.mkdirSync(this.path(path), { recursive: true });
    return new Scenario(this.path(path), this.env, this.client, this.sandbox);
  }

  path(path: string): string {
    return resolve(this.root, path);
  }

  /** Runs the built CLI, through the launcher where there is a compiler. */
  muse(...args: string[]): Promise<Outcome> {
    return run(`${this.sandbox}/bin/muse`, args, { cwd: this.root, env: this.env });
  }

  /** Runs the CLI, which must succeed, and gives its output. */
  async ok(...args: string[]): Promise<string> {
    const outcome = await this.muse(...args);
    expect(outcome, `muse ${args.join(" ")}`).toMatchObject({ exitCode: 0 });
    return outcome.stdout;
  }

  async json(...args: string[]) {
    return JSON.parse(await this.ok(...args, "--json"));
  }

  /** Runs a bash script that has `muse` on its PATH. */
  shell(script: string): Promise<Outcome> {
    return run("bash", ["-c", script], { cwd: this.root, env: this.env });
  }

  /** Calls the daemon, which is far quicker than the CLI, and checks the result against its declaration. */
  async call(method: string, params = {}, options = {}) {
    const result = await this.client.request(method, { cwd: this.root, ...params }, options);
    METHODS.get(method)?.result().parse(result);
    return result;
  }

  /** The stable code of the error that a call must end in. */
  refusal(method: string, params = {}): Promise<string> {
    return this.call(method, params).then(
      (result) => expect.unreachable(`${method} gave ${JSON.stringify(result)}`),
      (error) => error.code,
    );
  }

  /** Null removes a file or folder. */
  write(files: Files): void {
    for (const [path, content] of Object.entries(files)) {
      if (content === null) removeTree(this.path(path));
      else {
        fs.mkdirSync(dirname(this.path(path)), { recursive: true });
        fs.writeFileSync(this.path(path), content);
      }
    }
  }

  /** Replaces a file in one step. `write` empties it first, and on a busy machine the daemon may see that too. */
  replace(path: string, content: string): void {
    fs.writeFileSync(`${this.sandbox}/draft`, content);
    fs.renameSync(`${this.sandbox}/draft`, this.path(path));
  }

  read(path: string): string | null {
    return fs.existsSync(this.path(path)) ? fs.readFileSync(this.path(path), "utf8") : null;
  }

  bytes(path: string): Buffer {
    return fs.readFileSync(this.path(path));
  }

  /** Writes the files and commits everything. Gives the commit's id. */
  async commit(files: Files, message = `Change ${Object.keys(files).join(", ")}`): Promise<string> {
    this.write(files);
    return (await this.call("commit", { message })).commit_id;
  }

  /** Commits `base` on main, `theirs` on a branch called side, and then `ours` on main. */
  async diverge(base: Files, ours: Files, theirs: Files) {
    const ids = { base: await this.commit(base, "base"), ours: "", theirs: "" };
    await this.call("checkout", { target: "side", create: true });
    ids.theirs = await this.commit(theirs, "theirs");
    await this.call("checkout", { target: "main" });
    ids.ours = await this.commit(ours, "ours");
    return ids;
  }

  /** Every working file's text, without Muse's own files. */
  files(): Record<string, string> {
    const paths = fs
      .readdirSync(this.root, { recursive: true })
      .filter((path) => !path.startsWith(".muse") && fs.lstatSync(this.path(path)).isFile());
    return Object.fromEntries(paths.sort().map((path) => [path, this.read(path)]));
  }

  /** Damages the stored copy of an object, in either format. */
  damageObject(id: string): void {
    if (COMPACT) damageRecord(this.path(".muse"), "object", id);
    else flipByte(this.path(`.muse/objects/${id.slice(0, 2)}/${id.slice(2)}`), 0);
  }

  async dirty() {
    const { added, modified, deleted } = await this.call("status");
    return { added, modified, deleted };
  }

  async head(): Promise<string> {
    return (await this.call("status")).head;
  }

  async messages(branch?: string): Promise<string[]> {
    return (await this.call("log", { branch })).map(({ message }) => message);
  }

  /** What `daemon.info` says of this worktree. */
  async info() {
    return (await this.call("daemon.info")).worktrees.find(({ root }) => root === this.root);
  }

  async untilWatching(): Promise<void> {
    await expect.poll(async () => (await this.call("status")) && (await this.info())?.mode).toBe("watching");
  }
}

/**
 * True in the run where every new repository is compact, by its user's setting. That run skips the tests of the default
 * format's own files; `tests/store` has their counterparts.
 */
export const COMPACT = inject("compact");

export const CLEAN = { added: [], modified: [], deleted: [] };

export interface ScenarioOptions {
  /** False leaves the folder empty. */
  readonly init?: false | { domain?: string; bare?: boolean };
  /** For a test that stops, kills or measures the daemon, or changes its user's settings. */
  readonly ownDaemon?: boolean;
  readonly env?: Record<string, string>;
  /** What `muse` is. */
  readonly program?: string;
}

/** A repository, a private HOME and a real daemon, all gone when the test ends. */
export async function startScenario({
  init = {},
  ownDaemon = false,
  env: extra = {},
  program = inject("launcher") ?? MUSE,
}: ScenarioOptions = {}): Promise<Scenario> {
  const sandbox = makeSandbox(program);
  const env = Object.assign(sandbox.env, ownDaemon ? {} : { MUSE_SOCKET: inject("sharedSocket") }, extra);
  const client = new Client({ env });
  onTestFinished(async () => {
    if (ownDaemon) await sandbox.stopDaemon();
    await client.close();
    sandbox.remove();
  });
  const scenario = new Scenario(sandbox.folder, env, client, sandbox.folder).at("work");
  if (COMPACT) scenario.at(env.HOME).write({ ".config/muse/config.toml": "init.compact = true\n" });
  // The source has no daemon script beside it, so the built CLI does the starting.
  if (ownDaemon ? init : !fs.existsSync(env.MUSE_SOCKET)) await scenario.ok("daemon", "start");
  if (init) await scenario.call("init", init);
  return scenario;
}
