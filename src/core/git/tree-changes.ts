import type { GitRepository } from "./repository.ts";

/** A path's new entry in git. */
export interface GitEdit {
  /** One character for each byte. */
  readonly path: string;
  /** Null where the path is removed. */
  readonly after: { readonly mode: string; readonly id: string } | null;
}

export interface GitChange extends GitEdit {
  readonly oldMode: string;
}

export interface GitCommitNode {
  readonly id: string;
  readonly parents: readonly string[];
}

export const MODES = { file: "100644", executable: "100755", link: "120000", submodule: "160000", none: "000000" };

/** Yields each commit, in the order given, with its changes from its first parent. */
export async function* withChanges(git: GitRepository, commits: readonly GitCommitNode[]) {
  const options = ["--stdin", "-r", "-z", "--raw", "--root", "--always", "--no-renames", "--ignore-submodules=none"];
  const process = git.start(["diff-tree", ...options]);
  process.queue(commits.map(({ id, parents }) => `${[id, ...parents.slice(0, 1)].join(" ")}\n`).join("")).endInput();
  try {
    let field = await process.output.until("\0");
    for (const commit of commits) {
      if (field !== commit.id) throw new Error(`git listed ${field} in place of the commit ${commit.id}.`);
      const changes: GitChange[] = [];
      for (field = await process.output.until("\0"); field?.startsWith(":"); field = await process.output.until("\0")) {
        const [oldMode = "", mode = "", , id = ""] = field.slice(1).split(" ");
        const path = (await process.output.until("\0")) ?? "";
        changes.push({ path, oldMode, after: mode === MODES.none ? null : { mode, id } });
      }
      yield { ...commit, changes };
    }
  } finally {
    process.stop();
  }
}
