import { randomUUID } from "node:crypto";
import type { OperationContext } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { ancestorsOf, firstParents } from "../../model/graph.ts";
import {
  CHANNELS,
  type Channel,
  listReleases,
  type Release,
  releaseRecord,
  requireRelease,
} from "../../repository/releases.ts";
import type { Repository } from "../../repository/repository.ts";
import { timestamp } from "../../time.ts";
import { transact } from "../../transaction/transaction.ts";

const MAX_CHANGELOG = 500;
const MAX_TAG_LENGTH = 100;
const NUMBER = "(0|[1-9]\\d{0,14})";
const LABEL = "([0-9A-Za-z-]+(?:\\.[0-9A-Za-z-]+)*)";
const VERSION = new RegExp(`^v?${NUMBER}\\.${NUMBER}\\.${NUMBER}(?:-${LABEL})?(?:\\+${LABEL})?$`);

interface AddOptions {
  readonly tag: string;
  readonly title?: string;
  readonly body?: string;
  readonly channel?: Channel;
  readonly draft?: boolean;
  readonly ref?: string;
}

export function addRelease(
  ctx: OperationContext,
  { tag, title = "", body = "", channel, draft, ref = "HEAD" }: AddOptions,
) {
  const semver = parseVersion(tag);
  return transact(ctx, `release add ${tag}`, (tx) => {
    const { repo } = ctx;
    const releases = listReleases(repo);
    if (releases.some((other) => other.tag === tag)) {
      throw refusal("release-exists", `There is already a release "${tag}".`, "Choose another version, or delete it.");
    }
    const { commit_id, snapshot_id, agent_id, model_id } = repo.commits.read(resolveRevision(repo, ref));
    const release: Release = {
      release_id: randomUUID(),
      repo_id: repo.id,
      tag,
      semver,
      channel: channel ?? CHANNELS.find((name) => semver.pre.toLowerCase().startsWith(name)) ?? "stable",
      commit_id,
      snapshot_id,
      title,
      body,
      changelog: changelog(repo, commit_id, releases),
      agent_id,
      model_id,
      is_draft: draft === true,
      gpg_signature: "",
      created_at: timestamp(),
    };
    tx.writeRecord(releaseRecord(repo, release.release_id), formatJson(release));
    return release;
  });
}

export function releaseList({ repo }: OperationContext, options: { channel?: Channel; include_drafts?: boolean }) {
  return listReleases(repo).filter(
    ({ channel, is_draft }) => channel === (options.channel ?? channel) && (options.include_drafts || !is_draft),
  );
}

export function deleteRelease(ctx: OperationContext, { tag }: { readonly tag: string }) {
  return transact(ctx, `release delete ${tag}`, (tx) => {
    const { release_id, commit_id } = requireRelease(ctx.repo, tag);
    tx.writeRecord(releaseRecord(ctx.repo, release_id), null);
    return { action: "deleted" as const, tag, release_id, commit_id };
  });
}

function parseVersion(tag: string): Release["semver"] {
  const match = tag.length <= MAX_TAG_LENGTH ? VERSION.exec(tag) : null;
  if (match === null) {
    throw refusal(
      "bad-version",
      `${JSON.stringify(tag)} is not a semantic version.`,
      `Write it like v1.2.0 or 2.0.0-beta.1, without leading zeros, in at most ${MAX_TAG_LENGTH} characters.`,
    );
  }
  const [, major, minor, patch, pre = "", build = ""] = match;
  return { major: Number(major), minor: Number(minor), patch: Number(patch), pre, build };
}

/**
 * The changelog since the last release that is an ancestor of the tip. The newest release overall may be on another
 * line, such as a fix to an old version.
 */
function changelog(repo: Repository, tip: string, releases: readonly Release[]): Release["changelog"] {
  const history = ancestorsOf(repo.commits, [tip]);
  const earlier = releases.filter(({ is_draft, commit_id }) => !is_draft && history.has(commit_id));
  const released = ancestorsOf(
    repo.commits,
    earlier.map(({ commit_id }) => commit_id),
  );
  const entries = [];
  for (const { id } of firstParents(repo.commits, tip)) {
    if (released.has(id) || entries.length === MAX_CHANGELOG) break;
    const { message, sem_ver_bump, breaking_changes, author, committed_at, agent_id, model_id } = repo.commits.read(id);
    entries.push({ commit_id: id, message, sem_ver_bump, breaking_changes, author, committed_at, agent_id, model_id });
  }
  return entries.reverse();
}
