import { resolve } from "node:path";
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { authorOf } from "../../context/operation-context.ts";
import { listIfPresent, statIfPresent } from "../../disk/files.ts";
import { comparePaths } from "../../disk/paths.ts";
import { outgoingHistory } from "../../git/export-graph.ts";
import { HistoryExport, knownAddresses } from "../../git/export-history.ts";
import { NotCarried } from "../../git/not-carried.ts";
import { formatGitText, headerOf, messageInGit, personLine } from "../../git/object-format.ts";
import type { GitRef, RefOutcome } from "../../git/refs.ts";
import { checkedOutInGit, HEADS, isGitRefName, listGitRefs, TAGS } from "../../git/refs.ts";
import { GitRepository } from "../../git/repository.ts";
import { listBranches, readHead } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Tag } from "../../repository/tags.ts";
import { listTags } from "../../repository/tags.ts";
import { asLineBytes } from "../../text/text.ts";
import type { RefUpdate } from "./export-refs.ts";
import { judgeBranch, moveCheckedOut, moveRefs } from "./export-refs.ts";

export interface ExportOptions {
  readonly target: string;
  readonly search_path?: string;
}

/** Sends every branch and tag to a git repository, which is made, bare, if there is none. */
export async function exportToGit(ctx: OperationContext, options: ExportOptions) {
  const { repo, caller, task } = ctx;
  const user = { caller, task, searchPath: options.search_path };
  const notCarried = new NotCarried();
  const isAllowed = (name: string) => {
    if (!isGitRefName(name)) notCarried.add("name", name);
    return isGitRefName(name);
  };
  const branches = new Map([...listBranches(repo)].filter(([name]) => isAllowed(name)));
  const tags = uniqueTags(repo, notCarried).filter(({ tag }) => isAllowed(tag));
  const history = outgoingHistory(repo, [...branches.values(), ...tags.map(({ commit_id }) => commit_id)], task);

  const folder = resolve(caller.cwd, options.target);
  const created = listIfPresent(folder).length === 0 && !statIfPresent(folder)?.isFile();
  const head = [readHead(repo).branch, ...branches.keys()].find((name) => name !== null && branches.has(name)) ?? null;
  const hashName = [...history.values()].some(({ originalId }) => originalId?.length === 64) ? "sha256" : "sha1";
  const git = await (created
    ? GitRepository.createBare(user, folder, head, hashName)
    : GitRepository.open(user, folder));

  const exporter = new HistoryExport(ctx, git, history, notCarried);
  const commits = await exporter.run(user);
  const inGit = (id: string) => defined(exporter.inGit.get(id));
  const present = new Map((await listGitRefs(git)).map((ref) => [ref.name, ref]));
  const updates = Array.from(branches, ([name, id]) => ({
    ref: HEADS + name,
    from: present.get(HEADS + name)?.id ?? null,
    to: inGit(id),
  }));
  const refs = {
    branches: await exportBranches(git, updates, repo.root),
    tags: await exportTags(
      ctx,
      git,
      tags.map((tag) => ({ tag, commitId: inGit(tag.commit_id), present: present.get(TAGS + tag.tag) })),
    ),
  };
  if (created && exporter.leftGarbage) {
    task.progress("Packing", 0, 0);
    // fast-import looks for deltas only between neighbours in its input, which are different files.
    await git.run(["repack", "-a", "-d", "-f", "-q"]);
    await git.run(["prune", "--expire=now"]);
  }
  return { git_dir: git.gitDir, created, commits, ...refs, not_carried: notCarried.report() };
}

function uniqueTags(repo: Repository, notCarried: NotCarried): Tag[] {
  const stored = listTags(repo).filter(({ commit_id }) => repo.commits.has(commit_id));
  return [...groupBy(stored, ({ tag }) => tag)].flatMap(([name, all]) => {
    if (new Set(all.map(({ commit_id }) => commit_id)).size === 1) return all.slice(-1);
    notCarried.add("label", name);
    return [];
  });
}

async function exportBranches(
  git: GitRepository,
  updates: readonly RefUpdate[],
  ownRoot: string,
): Promise<RefOutcome[]> {
  const checkedOut = await checkedOutInGit(git);
  const outcomes = [];
  const plain = [];
  for (const update of updates) {
    const judged = await judgeBranch(git, update);
    const folder = checkedOut.get(update.ref);
    if ("status" in judged) outcomes.push(judged);
    else if (folder === undefined) plain.push(judged);
    else outcomes.push(await moveCheckedOut(git, judged, folder, folder === ownRoot));
  }
  return [...outcomes, ...(await moveRefs(git, plain))].sort((a, b) => comparePaths(a.name, b.name));
}

interface OutgoingTag {
  readonly tag: Tag;
  /** git's id of its commit. */
  readonly commitId: string;
  readonly present: GitRef | undefined;
}

async function exportTags(
  ctx: OperationContext,
  git: GitRepository,
  tags: readonly OutgoingTag[],
): Promise<RefOutcome[]> {
  const tagger = (at: string) => personLine(authorOf(ctx), knownAddresses(ctx), at);
  const outcomes: RefOutcome[] = [];
  const updates = [];
  const annotations = [];
  for (const { tag, commitId, present } of tags) {
    const name = tag.tag;
    if (present?.commitId === commitId) outcomes.push({ name, status: "up_to_date" });
    else if (present !== undefined)
      outcomes.push({ name, status: "diverged", reason: "it marks another commit in git" });
    else {
      const annotation = annotationOf(tag, commitId, tagger);
      if (annotation !== null) annotations.push(annotation);
      updates.push({ ref: TAGS + name, from: null, to: annotation === null ? commitId : git.idOf("tag", annotation) });
    }
  }
  await git.writeObjects("tag", annotations, ctx.repo.disk);
  return [...outcomes, ...(await moveRefs(git, updates))];
}

/** The tag's object in git, which is the original if that names the same commit. Null for a tag with no annotation. */
function annotationOf({ tag, message, created_at, git_text }: Tag, commitId: string, tagger: (at: string) => string) {
  if (git_text !== undefined && headerOf(git_text, "object") === commitId) return formatGitText(git_text);
  if (!message) return null;
  const who = (git_text && headerOf(git_text, "tagger")) ?? tagger(created_at);
  const headers = `object ${commitId}\ntype commit\ntag ${asLineBytes(tag)}\ntagger ${who}\n`;
  return formatGitText({ headers, message: messageInGit(message) });
}
