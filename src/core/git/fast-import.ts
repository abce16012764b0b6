import type { Edit } from "../model/tree.ts";
import { exported } from "../store/file-content.ts";
import type { ObjectStore } from "../store/store.ts";
import type { GitProcess } from "./program.ts";
import { type GitRepository, quotePath } from "./repository.ts";
import type { GitEdit } from "./tree-changes.ts";
import { MODES } from "./tree-changes.ts";

/** fast-import needs a branch to commit on. It is emptied before the end, so it is never written. */
const SCRATCH_REF = "refs/muse/export";

export interface NewGitCommit {
  /** git's ids, or what `add` returned for an earlier commit. */
  readonly parents: readonly string[];
  /** The value of the `author` and `committer` lines, and the message, with one character for each byte. */
  readonly person: string;
  readonly message: string;
  readonly edits: readonly Edit[];
  readonly omitted: readonly GitEdit[];
}

/** One run of `git fast-import`, which writes blobs, trees and commits, and moves no ref. */
export class FastImport {
  readonly #process: GitProcess;
  readonly #outcome: ReturnType<GitProcess["outcome"]>;
  readonly #blobs = new Map<string, { mark: string; isLink: boolean }>();
  #marks = 0;

  constructor(
    git: GitRepository,
    private readonly objects: ObjectStore,
  ) {
    this.#process = git.start(["-c", "core.ignorecase=false", "fast-import", "--quiet", "--done"]);
    this.#outcome = this.#process.outcome();
    // A failure is reported by the next write, or by `finish`.
    this.#outcome.catch(() => {});
  }

  /** Returns a name for the commit, which holds until `finish`. */
  async add({ parents, person, message, edits, omitted }: NewGitCommit): Promise<string> {
    const removals = [];
    const entries = [];
    for (const { path, after } of omitted) {
      const quoted = quotePath(Buffer.from(path, "latin1"));
      if (after === null) removals.push(`D ${quoted}`);
      else entries.push(`M ${after.mode} ${after.id} ${quoted}`);
    }
    for (const { path, after } of edits) {
      const blob = after && (await this.#blobFor(after.id));
      const mode = blob?.isLink ? MODES.link : MODES[after?.kind ?? "file"];
      if (blob === null) removals.push(`D ${quotePath(path)}`);
      else entries.push(`M ${mode} ${blob.mark} ${quotePath(path)}`);
    }
    const mark = `:${++this.#marks}`;
    const lines = [
      ...(parents.length === 0 ? [`reset ${SCRATCH_REF}`] : []),
      ...[`commit ${SCRATCH_REF}`, `mark ${mark}`, `author ${person}`, `committer ${person}`],
      `data ${message.length}\n${message}`,
      ...parents.map((parent, at) => `${at === 0 ? "from" : "merge"} ${parent}`),
      // Removals come first, since they make room.
      ...removals,
      ...entries,
      `\nget-mark ${mark}\n`,
    ];
    await this.#process.write(Buffer.from(lines.join("\n"), "latin1"));
    return mark;
  }

  /** Returns the ids of the commits, in the order in which they were added. */
  async finish(): Promise<string[]> {
    this.#process.queue(`reset ${SCRATCH_REF}\n\ndone\n`).endInput();
    const { output } = await this.#outcome;
    await this.#process.succeeded();
    return output.toString().split("\n").slice(0, -1);
  }

  stop(): void {
    this.#process.stop();
  }

  async #blobFor(id: string) {
    const known = this.#blobs.get(id);
    if (known !== undefined) return known;
    const { isLink, size, content } = exported(this.objects, id);
    const blob = { mark: `:${++this.#marks}`, isLink };
    await this.#process.write(`blob\nmark ${blob.mark}\ndata ${size}\n`);
    for (const part of content()) await this.#process.write(part);
    await this.#process.write("\n");
    this.#blobs.set(id, blob);
    return blob;
  }
}
