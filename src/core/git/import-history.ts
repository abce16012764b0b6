import { isUtf8 } from "node:buffer";
import { defined } from "../../common/defined.ts";
import { isSafePath, spelledBytes } from "../disk/paths.ts";
import { storedKinds } from "../history/new-commit.ts";
import type { Commit } from "../model/commit.ts";
import { commitIdOf, commitSchema } from "../model/commit.ts";
import type { Edit } from "../model/tree.ts";
import { editTree } from "../model/tree.ts";
import type { Repository } from "../repository/repository.ts";
import type { Task } from "../task.ts";
import { formatTimestamp } from "../time.ts";
import { checkNewPaths, MAX_PATH_LENGTH } from "../validation/records.ts";
import { BlobImport } from "./blob-import.ts";
import type { CommitMap } from "./commit-map.ts";
import type { NotCarried } from "./not-carried.ts";
import type { GitText } from "./object-format.ts";
import { headerOf, messageInGit, messageInMuse, ownHeaders, personIn, withoutSignatures } from "./object-format.ts";
import { ObjectStream } from "./object-stream.ts";
import type { Origin } from "./origin.ts";
import { metadataFor, originOf } from "./origin.ts";
import type { GitRepository } from "./repository.ts";
import type { GitChange, GitCommitNode, GitEdit } from "./tree-changes.ts";
import { MODES, withChanges } from "./tree-changes.ts";

/** This many commits, or changed paths, are read from git at a time. */
const BATCH = { commits: 256, changes: 4096 };
/** An import that is killed loses at most about this much work. */
const SAVE_EVERY_MS = 3000;

type Changed = GitCommitNode & { readonly changes: readonly GitChange[] };

/** Turns git's commits into Muse's. It moves no ref. */
export class HistoryImport {
  constructor(
    private readonly repo: Repository,
    private readonly git: GitRepository,
    private readonly map: CommitMap,
    private readonly task: Task,
    private readonly notCarried: NotCarried,
  ) {}

  /**
   * `tips` has a branch's name for each tip. A commit is credited to the first that it is a first parent of. Returns
   * how many were new.
   */
  async run(tips: ReadonlyMap<string, string>): Promise<number> {
    const listed = await this.git.lines(
      ["rev-list", "--topo-order", "--reverse", "--parents", "--stdin"],
      [...tips.keys()],
    );
    const fresh = listed.flatMap((line): GitCommitNode[] => {
      const [id = "", ...parents] = line.split(" ");
      return this.map.inMuse.has(id) ? [] : [{ id, parents }];
    });
    if (fresh.length === 0) return 0;
    const branches = branchesOf(fresh, tips);
    const stream = new ObjectStream(this.git);
    const blobs = new BlobImport(this.repo, stream, this.task, this.notCarried);
    let [done, savedAt] = [0, performance.now()];
    try {
      for await (const batch of inBatches(withChanges(this.git, fresh))) {
        const objectOf = await blobs.store(batch.flatMap(({ changes }) => changes.flatMap(blobIn)));
        stream.request(batch.map(({ id }) => id));
        for (const commit of batch) {
          this.task.progress("Importing commits", done++, fresh.length);
          this.#add(commit, await stream.nextText("a commit"), objectOf, branches.get(commit.id) ?? "HEAD");
        }
        if (performance.now() - savedAt < SAVE_EVERY_MS) continue;
        await this.map.save(this.task);
        savedAt = performance.now();
      }
    } catch (error) {
      // The commits so far are whole, so the next run need not read them again. The first failure is the one to report.
      await this.map.save().catch(() => {});
      throw error;
    } finally {
      stream.close();
    }
    await this.map.save(this.task);
    return fresh.length;
  }

  #add({ id, changes, ...node }: Changed, text: GitText, objectOf: ObjectOf, branch: string): void {
    const { repo } = this;
    const parents = node.parents.map((parent) => defined(this.map.inMuse.get(parent)));
    const [first = null] = parents;
    const { edits, omitted } = this.#sort(changes, objectOf);
    const before = repo.treeOf(first);
    const tree = editTree({ files: before.files, kinds: before.kinds ?? new Map() }, edits);
    checkNewPaths(
      tree.files,
      edits.flatMap(({ path, after }) => (after && !before.files.has(path) ? path : [])),
    );
    const base = first === null ? undefined : repo.commits.node(first).snapshotId;
    const { who, seconds } = personIn(text, "author");
    const message = messageInMuse(text);
    const shared = {
      branch,
      author: who,
      snapshot_id: repo.snapshots.write(tree.files, { base, createdAt: formatTimestamp(seconds * 1e6) }),
      metadata: { executable: storedKinds(tree.kinds) },
    };
    // Muse has room for two parents, so each further one gets a merge of its own, with the same files.
    let ours = first;
    for (const theirs of parents.slice(1, -1)) {
      const part = `Part of the merge ${id}`;
      ours = this.#write(
        { ...shared, message: part, parent_commit_id: ours, parent2_commit_id: theirs },
        seconds,
        null,
      );
    }
    const origin = {
      version: 1 as const,
      id,
      headers: ownHeaders(text),
      ...(messageInGit(message) !== text.message && { message: text.message }),
      ...(parents.length > 2 && { parents: parents.length }),
      ...(omitted.length > 0 && { omitted }),
    };
    const fields = { ...shared, message, parent_commit_id: ours, parent2_commit_id: parents.slice(1).at(-1) ?? null };
    this.map.add(id, this.#write(fields, seconds, origin));
    if (parents.length > 2) this.notCarried.add("third-parent", id);
    if (first === null && headerOf(text, "parent") !== undefined) this.notCarried.add("shallow", id);
    if (withoutSignatures(origin.headers) !== origin.headers) this.notCarried.add("signature", id);
  }

  #sort(changes: readonly GitChange[], objectOf: ObjectOf): { edits: Edit[]; omitted: GitEdit[] } {
    const edits: Edit[] = [];
    const omitted: GitEdit[] = [];
    for (const { path: bytes, oldMode, after } of changes) {
      const path = usablePath(bytes);
      const hasPlace = (mode: string) => path !== null && mode !== MODES.submodule;
      const file = after !== null && hasPlace(after.mode) ? after : null;
      if (path !== null) {
        const kind = file?.mode === MODES.executable ? "executable" : "file";
        edits.push({ path, after: file && { id: objectOf(file), kind } });
      }
      if (after !== null && file === null) {
        omitted.push({ path: bytes, after });
        this.notCarried.add(
          after.mode === MODES.submodule ? "submodule" : "path",
          path ?? spelledBytes(Buffer.from(bytes, "latin1")),
        );
      } else if (oldMode !== MODES.none && !hasPlace(oldMode)) omitted.push({ path: bytes, after: null });
    }
    return { edits, omitted };
  }

  /**
   * An id covers neither the author nor the modes, so two of git's commits can come to the same one. The later of them
   * is then dated a microsecond later.
   */
  #write(fields: Fields, seconds: number, origin: Omit<Origin, "commit"> | null): string {
    const { commits, id: repo_id } = this.repo;
    for (let micros = seconds * 1e6; ; micros++) {
      const dated = { ...fields, committed_at: formatTimestamp(micros) };
      const commit_id = commitIdOf(dated);
      if (!commits.has(commit_id)) {
        const metadata = { ...fields.metadata, ...(origin && metadataFor({ ...origin, commit: commit_id })) };
        commits.add([commitSchema.parse({ ...dated, commit_id, repo_id, metadata, format_version: 5 })], []);
        return commit_id;
      }
      if (originOf(commits.read(commit_id))?.id === origin?.id) return commit_id;
    }
  }
}

type ObjectOf = Awaited<ReturnType<BlobImport["store"]>>;
type Fields = Pick<
  Commit,
  "branch" | "author" | "snapshot_id" | "metadata" | "message" | "parent_commit_id" | "parent2_commit_id"
>;

function usablePath(bytes: string): string | null {
  const raw = Buffer.from(bytes, "latin1");
  const path = raw.toString();
  return isUtf8(raw) && isSafePath(path) && path.length <= MAX_PATH_LENGTH ? path : null;
}

function blobIn({ path: bytes, after: entry }: GitChange) {
  const path = usablePath(bytes);
  return path === null || entry === null || entry.mode === MODES.submodule ? [] : [{ path, entry }];
}

async function* inBatches(commits: AsyncIterable<Changed>): AsyncGenerator<Changed[]> {
  let [batch, changes]: [Changed[], number] = [[], 0];
  for await (const commit of commits) {
    changes += commit.changes.length;
    if (batch.push(commit) < BATCH.commits && changes < BATCH.changes) continue;
    yield batch;
    [batch, changes] = [[], 0];
  }
  yield batch;
}

/** git does not record where a commit was made. One that no tip reaches by first parents goes with its child. */
function branchesOf(commits: readonly GitCommitNode[], tips: ReadonlyMap<string, string>): Map<string, string> {
  const parents = new Map(commits.map((commit) => [commit.id, commit.parents]));
  const branches = new Map<string, string>();
  for (const [tip, branch] of tips) {
    for (let id: string | undefined = tip; id !== undefined && !branches.has(id); id = parents.get(id)?.[0]) {
      branches.set(id, branch);
    }
  }
  for (const commit of commits.toReversed()) {
    for (const id of commit.parents) if (!branches.has(id)) branches.set(id, branches.get(commit.id) ?? "HEAD");
  }
  return branches;
}
