import { defined } from "../../common/defined.ts";
import { groupBy } from "../../common/group-by.ts";
import type { OperationContext } from "../context/operation-context.ts";
import { authorOf, userSetting } from "../context/operation-context.ts";
import { checkPath } from "../disk/paths.ts";
import { factsOf } from "../errors.ts";
import type { Tree } from "../model/tree.ts";
import { diffTrees, EMPTY_TREE } from "../model/tree.ts";
import { CommitMap } from "./commit-map.ts";
import type { Outgoing } from "./export-graph.ts";
import { omissionEdits } from "./export-graph.ts";
import { FastImport } from "./fast-import.ts";
import type { NotCarried } from "./not-carried.ts";
import { formatGitText, messageInGit, personLine, withoutSignatures } from "./object-format.ts";
import { originOf } from "./origin.ts";
import type { GitUser } from "./program.ts";
import { GitRepository } from "./repository.ts";
import type { GitEdit } from "./tree-changes.ts";
import { MODES } from "./tree-changes.ts";

/** An export that is cut short loses at most this many commits of work. */
const BATCH_COMMITS = 2000;

/** Gives each of Muse's commits one in git: the original if it can, and otherwise a new one. It moves no ref. */
export class HistoryExport {
  /** git's ids by Muse's, for the commits that the target has. */
  readonly inGit = new Map<string, string>();
  /** Whether it left objects in the target that nothing names. */
  leftGarbage = false;
  readonly #map: CommitMap;
  readonly #addresses: ReadonlyMap<string, string>;

  constructor(
    private readonly ctx: OperationContext,
    private readonly git: GitRepository,
    private readonly history: ReadonlyMap<string, Outgoing>,
    private readonly notCarried: NotCarried,
  ) {
    this.#map = new CommitMap(ctx.repo);
    this.#addresses = knownAddresses(ctx);
  }

  /** Returns the number of commits that the target lacked. */
  async run(user: GitUser): Promise<number> {
    await this.#findPresent();
    const lacking = this.#lacking().length;
    for (const source of this.#map.sources) if (source !== this.git.gitDir) await this.#copyOriginals(user, source);
    let batch: Outgoing[] = [];
    for (const commit of this.#lacking()) {
      // A new commit names its parents, and an original's id is known only once its batch is written.
      const needsIds = commit.originalId === null && batch.at(-1)?.originalId;
      if (needsIds || batch.length === BATCH_COMMITS) {
        await this.#write(batch);
        batch = [];
      }
      batch.push(commit);
    }
    if (batch.length > 0) await this.#write(batch);
    return lacking;
  }

  #lacking(): Outgoing[] {
    return [...this.history.values()].filter(({ id }) => !this.inGit.has(id));
  }

  async #findPresent(): Promise<void> {
    const exported = groupBy(this.#map.inMuse, ([, museId]) => museId);
    const candidatesOf = ({ id, originalId }: Outgoing) =>
      [originalId ?? [], ...(exported.get(id) ?? []).map(([gitId]) => gitId)].flat();
    const lacking = this.#lacking();
    const present = await this.git.present(lacking.flatMap(candidatesOf));
    for (const commit of lacking) {
      const found = candidatesOf(commit).find((id) => present.has(id));
      if (found !== undefined) this.inGit.set(commit.id, found);
    }
  }

  /** The repository that the commits came from has them with all their oddities, and packed. It may be gone by now. */
  async #copyOriginals(user: GitUser, gitDir: string): Promise<void> {
    const wanted = this.#lacking().flatMap(({ originalId }) => originalId ?? []);
    const source = wanted.length === 0 ? null : await unlessGitFails(GitRepository.open(user, gitDir));
    if (source === null || source.isShallow || source.hashName !== this.git.hashName) return;
    const [offered, shared] = [await source.present(wanted), await source.present([...this.inGit.values()])];
    if (offered.size === 0) return;
    this.ctx.task.progress("Copying git's own commits", 0, 0);
    const sender = source.start(["pack-objects", "--quiet", "--revs", "--stdout", "--delta-base-offset"]);
    const receiver = this.git.start(["index-pack", "--stdin"]);
    sender
      .queue([...offered, ...Array.from(shared, (id) => `^${id}`), ""].join("\n"))
      .endInput()
      .pipeTo(receiver);
    await receiver.outcome().finally(() => sender.stop());
    await this.#findPresent();
  }

  /**
   * fast-import cannot write a signature, so for an original it only builds the tree, under a commit that is thrown
   * away.
   */
  async #write(batch: readonly Outgoing[]): Promise<void> {
    const { repo, task } = this.ctx;
    const available = await this.git.present(
      batch.flatMap((commit) => this.#omitted(commit).flatMap(({ after }) => after?.id ?? [])),
    );
    const marks = new Map<string, string>();
    const importer = new FastImport(this.git, repo.objects);
    let written: string[];
    try {
      for (const commit of batch) {
        task.progress("Exporting commits", this.inGit.size + marks.size, this.history.size);
        const parents = commit.parents.map((id) => defined(marks.get(id) ?? this.inGit.get(id)));
        const omitted = this.#omitted(commit).filter(
          ({ after }) => !after || after.mode === MODES.submodule || available.has(after.id),
        );
        const edits = diffTrees(this.#treeOf(commit.parents[0]), this.#treeOf(commit.id));
        for (const { path } of edits) checkPath(path);
        const record = repo.commits.read(commit.id);
        const person = personLine(record.author, this.#addresses, record.committed_at);
        if (commit.originalId === null && person.includes("<>")) this.notCarried.add("no-address", record.author);
        marks.set(
          commit.id,
          await importer.add({ parents, person, message: messageInGit(record.message), edits, omitted }),
        );
      }
      written = await importer.finish();
    } finally {
      importer.stop();
    }
    const trees = await this.git.lookUp(written.map((id) => `${id}^{tree}`));
    const originals = [];
    for (const [at, commit] of batch.entries()) {
      const content = commit.originalId === null ? null : this.#original(commit, defined(trees[at]?.id));
      if (content !== null) originals.push(content);
      const gitId = content === null ? defined(written[at]) : this.git.idOf("commit", content);
      this.inGit.set(commit.id, gitId);
      this.#map.add(gitId, commit.id);
    }
    this.leftGarbage ||= originals.length > 0;
    await this.git.writeObjects("commit", originals, repo.disk);
    await this.#map.save(task);
  }

  #original({ id, parents }: Outgoing, tree: string): Buffer {
    const commit = this.ctx.repo.commits.read(id);
    const origin = defined(originOf(commit) ?? undefined);
    const start = `tree ${tree}\n${parents.map((parent) => `parent ${this.inGit.get(parent)}\n`).join("")}`;
    const withHeaders = (headers: string) =>
      formatGitText({ headers: start + headers, message: origin.message ?? messageInGit(commit.message) });
    const content = withHeaders(origin.headers);
    if (this.git.idOf("commit", content) === origin.id) return content;
    this.notCarried.add("new-id", origin.id);
    return withHeaders(withoutSignatures(origin.headers));
  }

  #omitted({ parents, omitted }: Outgoing): GitEdit[] {
    return omissionEdits(this.history.get(parents[0] ?? "")?.omitted, omitted);
  }

  #treeOf(id: string | undefined): Tree {
    return id === undefined
      ? EMPTY_TREE
      : { files: this.ctx.repo.treeOf(id).files, kinds: defined(this.history.get(id)).kinds };
  }
}

function unlessGitFails<T>(attempt: Promise<T>): Promise<T | null> {
  return attempt.catch((error) => (factsOf(error).code === "cancelled" ? Promise.reject(error) : null));
}

/** Addresses by name. Muse records only an author's name, so the one address that is known is the user's own. */
export const knownAddresses = (ctx: OperationContext) => new Map([[authorOf(ctx), userSetting(ctx, "email")]]);
