import { subjectOf } from "../../common/abbreviate.ts";
import { refusal } from "../../core/errors.ts";
import { requireCommit } from "../../core/store/history-reader.ts";
import type { Listing } from "../catalog.ts";
import type { HostedRepository } from "../hosted-repository.ts";
import { fullName } from "../names.ts";
import { commitId, day, type Html, homeOf, html, page, prose, repositoryPage, table } from "./html.ts";

const COMMITS_PER_PAGE = 50;

export function indexPage(listings: readonly Listing[], user: string | null): Html {
  const rows = listings.map((listing) => [
    html`<a href="${homeOf(listing)}">${fullName(listing)}</a>`,
    listing.visibility,
    listing.domain ?? "",
    listing.description,
  ]);
  const who =
    user === null ? html`<a href="/login">Log in with a token</a>` : html`<small>Logged in as ${user}</small>`;
  return page(
    "Repositories",
    table(["Name", "Visibility", "Domain", "Description"], rows, "There are none to show."),
    who,
  );
}

function historyLink(listing: Listing, branch: string, number: number, label: string): Html {
  return html`<a href="${homeOf(listing)}/commits?${String(new URLSearchParams({ branch, page: String(number) }))}">${label}</a>`;
}

export async function branchesPage(repo: HostedRepository): Promise<Html> {
  const { listing } = repo;
  const branches = [];
  for (const [branch, id] of await repo.heads()) {
    const { message, committed_at } = await requireCommit(repo.history, id);
    const name = [
      historyLink(listing, branch, 1, branch),
      branch === listing.default_branch && html` <small>default</small>`,
    ];
    branches.push([name, commitId(id), subjectOf(message), day(committed_at)]);
  }
  const tags = (await repo.tags()).map(({ tag, commit_id, message = "" }) => [
    tag,
    commitId(commit_id),
    prose(message),
  ]);
  return repositoryPage(listing, fullName(listing), [
    prose(listing.description),
    html`<h2>Branches</h2>`,
    table(["Branch", "Commit", "Message", "Date"], branches, "Nothing has been pushed yet."),
    tags.length > 0 && [html`<h2>Tags</h2>`, table(["Tag", "Commit", "Message"], tags, "")],
  ]);
}

export async function historyPage(repo: HostedRepository, branch: string, number: number): Promise<Html> {
  const { listing, history } = repo;
  const tip = (await repo.heads()).get(branch);
  if (tip === undefined && branch !== listing.default_branch) throw refusal("not-found", "There is no such branch");
  const ids = await history.between(tip === undefined ? [] : [tip], []);
  const rows = [];
  for (const id of ids.slice((number - 1) * COMMITS_PER_PAGE, number * COMMITS_PER_PAGE)) {
    const { message, author, committed_at, sem_ver_bump } = await requireCommit(history, id);
    rows.push([commitId(id), prose(message), author, html`<small>${sem_ver_bump}</small>`, day(committed_at)]);
  }
  return repositoryPage(listing, `History of ${branch}`, [
    table(["Commit", "Message", "Author", "Bump", "Date"], rows, "There are no commits here."),
    html`<nav>${number > 1 && historyLink(listing, branch, number - 1, "Newer")}${
      ids.length > number * COMMITS_PER_PAGE && historyLink(listing, branch, number + 1, "Older")
    }</nav>`,
  ]);
}
