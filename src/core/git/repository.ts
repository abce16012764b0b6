import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { makeFolders, realPathOf, removeIfPresent } from "../disk/files.ts";
import type { DiskWriter } from "../disk/writer.ts";
import { refusal } from "../errors.ts";
import { GitProcess, type GitUser } from "./program.ts";

export const GIT_ID = /^[0-9a-f]{40}([0-9a-f]{24})?$/;

/** A git repository, reached through the system's git and never by its files. */
export class GitRepository {
  private constructor(
    private readonly user: GitUser,
    readonly gitDir: string,
    /** Null in a bare repository. */
    readonly worktree: string | null,
    readonly isShallow: boolean,
    readonly hashName: string,
  ) {}

  /** `folder` is a checkout, its `.git`, or a bare repository. With `above`, it may also lie inside a checkout. */
  static async open(user: GitUser, folder: string, above = false): Promise<GitRepository> {
    const notFound = (cause: string) =>
      refusal(
        "not-a-git-repository",
        `${folder} ${cause}`,
        "Name a git checkout, or a bare repository, on this machine.",
      );
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw notFound("is not a folder.");
    const real = realPathOf(folder);
    const top = basename(real) === ".git" ? dirname(real) : real;
    const questions = [
      "--absolute-git-dir",
      "--is-shallow-repository",
      "--show-object-format",
      "--is-inside-work-tree",
    ];
    const ceiling = { GIT_CEILING_DIRECTORIES: above ? "" : dirname(top) };
    const asked = new GitProcess(user, top, ["rev-parse", ...questions, "--show-cdup"], ceiling).endInput();
    const { exitCode, output } = await asked.outcome();
    if (exitCode !== 0) {
      const isPlain = /^not a git repository/.test(asked.complaint);
      throw notFound(isPlain ? "is not a git repository." : `cannot be opened by git: ${asked.complaint}`);
    }
    const [gitDir = "", shallow, hashName = "sha1", inWorktree, up = ""] = output.toString().split("\n");
    return new GitRepository(
      user,
      gitDir,
      inWorktree === "true" ? resolve(top, up) : null,
      shallow === "true",
      hashName,
    );
  }

  static async createBare(
    user: GitUser,
    folder: string,
    branch: string | null,
    hashName: string,
  ): Promise<GitRepository> {
    makeFolders(folder, user.caller.umask);
    const named = branch === null ? [] : [`--initial-branch=${branch}`];
    const args = ["init", "--quiet", "--bare", `--object-format=${hashName}`, ...named];
    await new GitProcess(user, folder, args).endInput().succeeded();
    return GitRepository.open(user, folder);
  }

  /** Runs in `worktree` if one is given, and otherwise on the history alone. */
  start(args: readonly string[], worktree?: string): GitProcess {
    if (worktree !== undefined) return new GitProcess(this.user, worktree, args);
    return new GitProcess(this.user, this.gitDir, ["--git-dir=.", ...args]);
  }

  async run(args: readonly string[], input = "", worktree?: string): Promise<Buffer> {
    const running = this.start(args, worktree).queue(input).endInput();
    const { output } = await running.outcome();
    await running.succeeded();
    return output;
  }

  async lines(args: readonly string[], input: readonly string[] = []): Promise<string[]> {
    const output = await this.run(args, input.map((line) => `${line}\n`).join(""));
    return output.toString().split("\n").slice(0, -1);
  }

  /** Null if git refuses. */
  async attempt(args: readonly string[], input = "", worktree?: string): Promise<string | null> {
    const { exitCode, output } = await this.start(args, worktree).queue(input).endInput().outcome();
    return exitCode === 0 ? output.toString().trim() : null;
  }

  /** For each name, such as `ID^{tree}`, the object that it means. Null for one that is missing. */
  async lookUp(names: readonly string[]): Promise<({ id: string; type: string } | null)[]> {
    const answers = names.length === 0 ? [] : await this.lines(["cat-file", "--batch-check", "--buffer"], names);
    return answers.map((answer) => {
      const [id = "", type = "", size] = answer.split(" ");
      return size === undefined ? null : { id, type };
    });
  }

  async present(ids: readonly string[]): Promise<Set<string>> {
    return new Set((await this.lookUp(ids)).flatMap((found) => found?.id ?? []));
  }

  idOf(type: "commit" | "tag", content: Buffer): string {
    return createHash(this.hashName).update(`${type} ${content.length}\0`).update(content).digest("hex");
  }

  /** Stores objects byte for byte, even those that today's git would not write. */
  async writeObjects(type: "commit" | "tag", contents: readonly Buffer[], disk: DiskWriter): Promise<void> {
    if (contents.length === 0) return;
    const files = contents.map((content) => disk.writeTemp(content));
    try {
      await this.lines(
        ["hash-object", "-w", "-t", type, "--literally", "--no-filters", "--stdin-paths"],
        files.map((file) => quotePath(file)),
      );
    } finally {
      for (const file of files) removeIfPresent(file);
    }
  }
}

/** Quotes a path as git reads it. */
export function quotePath(path: string | Buffer): string {
  const bytes = typeof path === "string" ? Buffer.from(path) : path;
  const spell = (byte: string) => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`;
  return `"${bytes.toString("latin1").replace(/[^ !#-[\]-~]/g, spell)}"`;
}
