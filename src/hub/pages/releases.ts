import * as z from "zod";
import { highestBump } from "../../core/diff/describe.ts";
import { sortedPaths } from "../../core/disk/paths.ts";
import type { Commit } from "../../core/model/commit.ts";
import { changedPaths } from "../../core/model/tree.ts";
import type { Release } from "../../core/repository/releases.ts";
import { requireCommit, requireManifest } from "../../core/store/history-reader.ts";
import type { Listing } from "../catalog.ts";
import type { HostedRepository } from "../hosted-repository.ts";
import { commitId, day, type Html, homeOf, html, prose, repositoryPage, table } from "./html.ts";

const MAX_FILES = 500;
const MAX_COMMITS = 500;

const kindOf = ({ channel, is_draft }: Release) => (is_draft ? `${channel}, draft` : channel);

export function releasesPage(listing: Listing, releases: readonly Release[]): Html {
  const rows = releases.map((release) => [
    html`<a href="${homeOf(listing)}/releases/${encodeURIComponent(release.tag)}">${release.tag}</a>`,
    release.title,
    kindOf(release),
    day(release.created_at),
  ]);
  return repositoryPage(
    listing,
    "Releases",
    table(["Version", "Title", "Channel", "Date"], rows, "There are none yet."),
  );
}

export async function releasePage(repo: HostedRepository, release: Release): Promise<Html> {
  const changelog = release.changelog.map(({ commit_id, message, author, sem_ver_bump }) => [
    commitId(commit_id),
    prose(message),
    author,
    html`<small>${sem_ver_bump}</small>`,
  ]);
  const breaking = sortedPaths(new Set(release.changelog.flatMap((entry) => entry.breaking_changes)));
  return repositoryPage(repo.listing, release.title ? `${release.tag}: ${release.title}` : release.tag, [
    html`<p>${kindOf(release)}, at ${commitId(release.commit_id)}, ${day(release.created_at)}</p>`,
    prose(release.body),
    html`<h2>Semantic summary</h2>`,
    html`<p>Version bump: ${highestBump(release.changelog.map((entry) => entry.sem_ver_bump))}</p>`,
    breaking.length > 0 &&
      html`<h3>Breaking changes</h3><ul>${breaking.map((change) => html`<li>${change}</li>`)}</ul>`,
    await changedFiles(repo, release),
    html`<h2>Changelog</h2>`,
    table(["Commit", "Message", "Author", "Bump"], changelog, "It lists no commits."),
  ]);
}

const opsSchema = z.array(z.object({ address: z.string(), child_summary: z.string().catch("") })).catch(() => []);

/** The meaning comes from what each commit recorded, so the hub never runs a plugin on what is pushed to it. */
async function changedFiles({ history }: HostedRepository, release: Release): Promise<Html> {
  const released = await history.commit(release.commit_id);
  if (released === null) return html`<p>The released commit has not been pushed, so its files are not known.</p>`;
  const commits: Commit[] = [];
  for (const id of await history.held(release.changelog.slice(-MAX_COMMITS).map(({ commit_id }) => commit_id))) {
    commits.push(await requireCommit(history, id));
  }
  const meanings = new Map<string, string[]>();
  for (const { address, child_summary } of commits.flatMap((commit) => opsSchema.parse(commit.structured_delta?.ops))) {
    if (child_summary !== "") meanings.set(address, [...(meanings.get(address) ?? []), child_summary]);
  }
  const base = commits[0] === undefined ? released.commit_id : commits[0].parent_commit_id;
  const before =
    base === null ? new Map() : await requireManifest(history, (await requireCommit(history, base)).snapshot_id);
  const after = await requireManifest(history, released.snapshot_id);
  const paths = sortedPaths(changedPaths(before, after));
  const rows = paths.slice(0, MAX_FILES).map((path) => {
    const status = !before.has(path) ? "added" : after.has(path) ? "modified" : "removed";
    return [path, html`<small>${status}</small>`, prose(meanings.get(path)?.join("\n") ?? "")];
  });
  const more = paths.length > MAX_FILES && html`<p>And ${paths.length - MAX_FILES} more files.</p>`;
  return html`${table(["File", "Change", "What changed"], rows, "No file changed.")}${more}`;
}
