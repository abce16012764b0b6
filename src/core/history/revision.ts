import { shortId, subjectOf } from "../../common/abbreviate.ts";
import { MuseError } from "../errors.ts";
import { firstParents } from "../model/graph.ts";
import { isId } from "../model/ids.ts";
import { readReflog } from "../repository/reflog.ts";
import { branchNameProblem, readBranch, readHead, readRemoteBranch, requireHeadCommit } from "../repository/refs.ts";
import { listReleases } from "../repository/releases.ts";
import type { Repository } from "../repository/repository.ts";
import { listTags } from "../repository/tags.ts";

const MAX_LENGTH = 1024;
const LAST_STEP = /(?:([~^])(\d{0,9})|@\{(\d{1,9})\})$/;

interface Candidate {
  /** A name that refers to this candidate only. */
  readonly name: string;
  readonly commit_id: string;
}

/**
 * The commit that a revision names: `HEAD`, a branch, a tag, a release, a remote-tracking name, an id prefix or what
 * `describe --long` prints, then perhaps `@{N}`, then any number of `~N` and `^N`.
 */
export function resolveRevision(repo: Repository, revision: string): string {
  if (revision.length > MAX_LENGTH) throw unknown(revision.slice(0, 40), `it is longer than ${MAX_LENGTH} characters`);
  const steps: { kind: string; count: number }[] = [];
  // A branch may itself be called `a~1`, so suffixes are taken off the end only until a known name is left.
  for (let name = revision; ; ) {
    let id = lookUp(repo, name);
    if (id === null) {
      const match = LAST_STEP.exec(name);
      if (match === null) throw unknown(revision, "no branch, tag or commit has that name");
      const [, kind, count, position] = match;
      name = name.slice(0, match.index);
      if (kind !== undefined) {
        steps.unshift({ kind, count: count ? Number(count) : 1 });
        continue;
      }
      id = fromReflog(repo, name, Number(position), revision);
    }
    return steps.reduce((from, step) => follow(repo, from, step, revision), id);
  }
}

/** Splits `A..B` and `A...B`, where a missing end is HEAD. Null for a single revision. */
export function parseRange(text: string): { from: string; to: string; symmetric: boolean } | null {
  const match = /^(.*?)\.\.(\.?)(.*)$/s.exec(text);
  return match && { from: match[1] || "HEAD", to: match[3] || "HEAD", symmetric: match[2] === "." };
}

export function isUnknownRevision(error: unknown): boolean {
  return error instanceof MuseError && error.facts.code === "unknown-revision";
}

const isHead = (name: string) => name === "@" || name.toUpperCase() === "HEAD";

function lookUp(repo: Repository, name: string): string | null {
  if (name === "") return null;
  if (isHead(name)) return requireHeadCommit(repo).commitId;
  if (repo.commits.has(name)) return name;
  const named = namedCandidates(repo, name);
  const candidates = named.length > 0 ? named : prefixCandidates(repo, name.toLowerCase().replace(/^.+-\d+-g/s, ""));
  if (new Set(candidates.map(({ commit_id }) => commit_id)).size > 1) throw ambiguous(repo, name, candidates);
  return candidates[0]?.commit_id ?? null;
}

function namedCandidates(repo: Repository, name: string): Candidate[] {
  const read = {
    heads: (short: string) => [readBranch(repo, short)],
    tags: (short: string) => listTags(repo).map(({ tag, commit_id }) => (tag === short ? commit_id : null)),
    // Releases hold whole changelogs, so they are read only for a name that could be a version.
    releases: (short: string) =>
      /^v?\d+\./.test(short) ? listReleases(repo).map(({ tag, commit_id }) => (tag === short ? commit_id : null)) : [],
    remotes: (short: string) => [readRemoteBranch(repo, short)],
  };
  const [, kind, rest = ""] = /^(?:refs\/)?(heads|tags|releases|remotes)\/(.+)$/s.exec(name) ?? [];
  return Object.entries(read).flatMap(([space, idsOf]) => {
    const short = space === kind ? rest : name;
    const ids = new Set(idsOf(short).filter((id) => id !== null));
    // A branch may be called `heads/x` too.
    if (ids.size === 0 && short !== name) for (const id of idsOf(name)) if (id !== null) ids.add(id);
    return [...ids].map((commit_id) => ({ name: ids.size > 1 ? shortId(commit_id) : `${space}/${short}`, commit_id }));
  });
}

function prefixCandidates(repo: Repository, prefix: string): Candidate[] {
  if (prefix.length < 4 || !isId(prefix.padEnd(64, "0"))) return [];
  const ids = repo.commits.ids().filter((id) => id.startsWith(prefix));
  return ids.sort().map((commit_id) => ({ name: shortId(commit_id), commit_id }));
}

function fromReflog(repo: Repository, name: string, position: number, revision: string): string {
  const branch = name === "" ? readHead(repo).branch : isHead(name) ? null : name;
  const entries = branch === null || branchNameProblem(branch) === null ? readReflog(repo, branch) : [];
  const id = entries[position]?.newId ?? entries[position]?.oldId;
  if (id && repo.commits.has(id)) return id;
  throw unknown(revision, id ? "that commit has been pruned" : `the reflog has ${entries.length} entries`);
}

function follow(
  repo: Repository,
  from: string,
  { kind, count }: { kind: string; count: number },
  revision: string,
): string {
  if (count === 0) return from;
  let reached: string | undefined;
  if (kind === "^") reached = repo.commits.node(from).parents[count - 1];
  else {
    let distance = 0;
    for (const { id } of firstParents(repo.commits, from)) if (distance++ === count) return id;
  }
  if (reached === undefined) throw unknown(revision, `${shortId(from)} has no such ancestor`);
  return reached;
}

function unknown(revision: string, cause: string): MuseError {
  return new MuseError({
    code: "unknown-revision",
    message: `Cannot find ${JSON.stringify(revision)}: ${cause}.`,
    hints: ["`muse branch`, `muse tag` and `muse log` list what there is."],
    data: { revision },
  });
}

function ambiguous(repo: Repository, revision: string, candidates: readonly Candidate[]): MuseError {
  const lines = candidates.map(
    ({ name, commit_id }) => `\n  ${name}  ${subjectOf(repo.commits.read(commit_id).message)}`,
  );
  return new MuseError({
    code: "ambiguous-revision",
    message: `${JSON.stringify(revision)} is ambiguous. It could be:${lines.join("")}`,
    hints: ["Use one of these names."],
    data: { revision, candidates },
  });
}
