import * as fs from "node:fs";
import { hashOf } from "../../src/core/model/ids.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import type { Scenario } from "./scenario.ts";

const RECORDS = /^(HEAD|refs\/|tags\/|(compact\/)?stash\.json|stashes\/|code\/|\w+_STATE|local\/pending)/;

/**
 * All that a user can see of a worktree, read straight from the disk: files with their modes, links, refs and state.
 */
export function stateOf(repo: Scenario): Record<string, string> {
  const wanted = (path: string) => !path.startsWith(".muse") || RECORDS.test(path.slice(".muse/".length));
  const state = {};
  const visit = (folder: string) => {
    for (const entry of fs.readdirSync(repo.path(folder), { withFileTypes: true })) {
      const path = folder + entry.name;
      if (entry.isDirectory()) visit(`${path}/`);
      else if (entry.isSymbolicLink() && wanted(path)) state[path] = `-> ${fs.readlinkSync(repo.path(path))}`;
      else if (entry.isFile() && wanted(path)) {
        const mode = path.startsWith(".muse") ? "" : `${(fs.statSync(repo.path(path)).mode & 0o777).toString(8)} `;
        state[path] = mode + repo.read(path);
      }
    }
  };
  visit("");
  return Object.fromEntries(Object.entries(state).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** `stateOf`, made equal for two runs of one command: a commit is named by what it holds, and not by when it was made. */
export function outcomeOf(repo: Scenario): string[] {
  const { commits } = new Repository(repo.root);
  const names = new Map<string, string>();
  const nameOf = (id: string | null): string => {
    const record = id && !names.has(id) && commits.has(id) ? commits.read(id) : null;
    if (record !== null) {
      const { snapshot_id, message, metadata, parent_commit_id, parent2_commit_id } = record;
      const parents = [parent_commit_id, parent2_commit_id].map(nameOf);
      names.set(id, `commit ${hashOf(JSON.stringify([snapshot_id, message, metadata, parents]))}`);
    }
    return names.get(id) ?? String(id);
  };
  const timeless = (text: string) =>
    text
      .replace(/[0-9a-f]{64}/g, nameOf)
      .replace(/\d{4}-\d\d-\d\dT[\d:.]+\+00:00/g, "TIME")
      .replace(/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/g, "UUID");
  // The name of a stash's sidecar comes from its time.
  const place = (path: string) => (path.startsWith(".muse/stashes/") ? "sidecar" : path);
  return Object.entries(stateOf(repo))
    .map(([path, text]) => timeless(`${place(path)}: ${text}`))
    .sort();
}
