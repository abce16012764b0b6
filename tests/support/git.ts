import { execFileSync, spawnSync } from "node:child_process";
import { writeTree } from "./disk-tree.ts";
import type { Scenario } from "./scenario.ts";

const IDENTITY = ["-c", "user.name=Tester", "-c", "user.email=tester@example.invalid", "-c", "init.defaultBranch=main"];

/** Runs git in a scenario's folder, and gives its output without the last line break. */
export function gitIn({ root, env }: Scenario) {
  const options = (more) => ({ cwd: root, encoding: "utf8", stdio: "pipe", ...more, env: { ...env, ...more.env } });
  const git = (...args) => git.with({}, ...args);
  git.with = (more, ...args) => execFileSync("git", [...IDENTITY, ...args], options(more)).replace(/\n$/, "");
  git.attempt = (...args) => spawnSync("git", [...IDENTITY, ...args], options({}));
  /** Commits entries in the notation of `treeOnDisk`, ignored or not, and gives the commit's id. */
  git.commit = (entries, message = "change", ...flags) => {
    writeTree(root, entries);
    git("add", "--force", "--all", "--", ...Object.keys(entries).map((path) => `:(literal)${path}`));
    git("commit", "--quiet", "--allow-empty", "-m", message, ...flags);
    return git("rev-parse", "HEAD");
  };
  return git;
}
