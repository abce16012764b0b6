import * as fs from "node:fs";
import type { Scenario } from "./scenario.ts";

const RECORDS = /^(HEAD|refs\/|tags\/|stash\.json|stashes\/|code\/|\w+_STATE|local\/pending)/;

/** All that a user can see of a worktree, read straight from the disk: files with their modes, refs and state. */
export function stateOf(repo: Scenario): Record<string, string> {
  const wanted = (path: string) => !path.startsWith(".muse") || RECORDS.test(path.slice(".muse/".length));
  const paths = fs
    .readdirSync(repo.root, { recursive: true })
    .filter((path) => wanted(path) && fs.lstatSync(repo.path(path)).isFile());
  const describe = (path: string) =>
    (path.startsWith(".muse") ? "" : `${(fs.statSync(repo.path(path)).mode & 0o777).toString(8)} `) + repo.read(path);
  return Object.fromEntries(paths.sort().map((path) => [path, describe(path)]));
}
