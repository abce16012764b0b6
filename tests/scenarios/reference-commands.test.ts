import { chmodSync, existsSync } from "node:fs";
import { expect, test } from "vitest";
import { needPrograms } from "../support/needs.ts";
import { type Files, startScenario } from "../support/scenario.ts";

/** A command line with its exit code and the keys of its JSON, where `[].a.b` leads into lists; or files to write. */
type Step = [line: string, exitCode: number, keys?: string] | Files;

const COMMIT = "commit_id branch message author committed_at snapshot_id";
const inList = (keys: string) => keys.replace(/\S+/g, "[].$&");
const CONFLICTING = { "song.txt": "tempo: 90\n" };

/** Each story starts on main, three commits after the tag v1.0.0, where feat/audio forks and adds a file. */
const STORIES: Record<string, Step[]> = {
  "init, commit and status": [
    ["init", 1],
    ["-C ../empty init --domain midi", 0],
    ["-C ../other init -d code", 0],
    ['commit -m "verse melody"', 1],
    ["commit --allow-empty", 0],
    { "song.txt": "tempo: 100\n" },
    ["status --short", 0],
    ["status -s -j", 0, "branch clean modified added deleted"],
    ['commit --message "Add chorus" --author "someone" --format json', 0, `${COMMIT} sem_ver_bump`],
  ],
  "log, diff, show and reflog": [
    ["log --limit 20 --branch feat/audio --format json", 0, inList(`${COMMIT} parent_commit_id sem_ver_bump`)],
    ["diff --from HEAD~3", 0],
    ["diff --from v1.0.0 --to main --format json", 0, "from to added removed modified total_changes"],
    ["show --format json", 0, `${COMMIT} parent_commit_id delta.added delta.removed delta.modified`],
    ["show --stat HEAD -f json", 0, `${COMMIT} parent_commit_id files_added files_removed files_modified`],
    ["show abc123", 1],
    [
      "reflog --branch feat/audio --limit 50 --format json",
      0,
      inList("index commit_id action message author moved_at"),
    ],
  ],
  "branch and checkout": [
    ["branch --format json", 0, "current branches.[].name branches.[].commit_id branches.[].is_current"],
    ["branch feat/reverb -f json", 0, "action branch"],
    ["branch feat/reverb", 1],
    ["branch --delete feat/reverb -f json", 0, "action branch"],
    ["branch -d feat/reverb", 1],
    ["checkout feat/guitar", 1],
    ["checkout -c feat/new-idea", 0],
    ["checkout main --format json", 0, "action branch commit_id"],
  ],
  "merge and rerere": [
    ['merge feat/audio --message "Merge audio feature" --format json', 0, "action branch commit_id message"],
    ["checkout feat/audio", 0],
    CONFLICTING,
    ["commit -m Slower", 0],
    ["merge main --format json", 1, "action branch conflicts"],
    ["rerere status", 0],
    ["rerere apply", 1],
    ["merge --abort", 0],
    ["merge main", 1],
    { "song.txt": "tempo: 95\n" },
    ["merge --continue", 0],
    ["rerere list", 0],
    ["rerere forget abc123", 1],
  ],
  rebase: [
    ["checkout feat/audio", 0],
    ["rebase main --format json", 0, "action onto branch commits_replayed new_tip"],
    ["rebase --onto v1.0.0 main", 0],
    ['rebase --squash -m "feat: all in" main -f json', 0, "action onto new_commit_id commits_squashed branch"],
    ["rebase --abort", 1],
    ["rebase --continue", 1],
  ],
  "reset, revert and cherry-pick": [
    [
      'revert HEAD --message "Undo broken change" --format json',
      0,
      "action reverted_commit new_commit_id branch message",
    ],
    ["revert abc123", 1],
    ['cherry-pick feat/audio --message "Cherry" --format json', 0, "action source_commit new_commit_id branch message"],
    ["cherry-pick abc123", 1],
    ["reset HEAD~1 --format json", 0, "action branch previous_commit new_commit hard"],
    ["reset --hard", 0],
    ["reset abc123", 1],
  ],
  "stash, tag and config": [
    ["stash push", 1],
    CONFLICTING,
    ['stash push -m "WIP: bridge section"', 0],
    ["stash list --format json", 0, inList("index message created_at branch")],
    ["stash show 0", 0],
    ["stash pop", 0],
    ["stash drop 0", 1],
    ["tag v2.0.0 --commit HEAD~1 -m Second -f json", 0, "action name commit_id"],
    ["tag list --format json", 0, inList("name commit_id created_at")],
    ["tag show v1.0.0 --format json", 0, "name commit_id"],
    ["tag delete v0.9.0", 1],
    ['config set core.author "Someone"', 0],
    ["config get core.author", 0],
    ["config show --format json", 0, "user.author user.email hub.url remotes domain"],
    ["config set auth.token x", 1],
  ],
  "blame, describe, shortlog and content-grep": [
    ["blame --format json song.txt", 0, inList("line content commit_id author committed_at message")],
    ["blame -r feat/audio audio.txt", 0],
    ["blame audio.txt", 1],
    ["blame --ref abc123 song.txt", 1],
    ["describe --ref feat/audio --long --require-tag --format json", 0, "commit_id tag distance short_sha name"],
    ["describe -r abc123", 1],
    [
      "shortlog --all --numbered --email --limit 100 --format json",
      0,
      inList("author count commits.[].commit_id commits.[].message commits.[].committed_at"),
    ],
    ["shortlog -b feat/audio -n -e -l 1", 0],
    [
      'content-grep --pattern "tempo" --format json',
      0,
      inList("path object_id match_count matches.[].line_number matches.[].text"),
    ],
    ['content-grep --pattern "TODO|FIXME" --files-only', 1],
    ['content-grep --pattern "CHORD" --ignore-case --ref feat/audio --count', 0],
    ["tag delete v1.0.0", 0],
    ["describe --require-tag", 1],
  ],
  bisect: [
    ["bisect start", 0],
    ["bisect bad HEAD", 0],
    ["bisect good abc123", 1],
    ["bisect good v1.0.0", 0],
    ["bisect skip", 0],
    ["bisect bad", 0],
    ["bisect log", 0],
    ["bisect reset", 0],
    ["bisect good", 1],
  ],
  "worktree and clean": [
    ["worktree add ../audio feat/audio", 0],
    ["worktree add ../again feat/audio", 1],
    ["worktree list --format json", 0, inList("path branch is_main name head_commit")],
    ["worktree remove feat/audio", 0],
    ["worktree prune", 0],
    ["clean", 0],
    { "new/file": "" },
    ["clean", 1],
    ["clean -n", 0],
    ["clean -f -d -x", 0],
    ["clean", 0],
  ],
};

async function startSong() {
  const repo = await startScenario();
  for (const folder of ["../empty", "../other"]) repo.at(folder);
  await repo.commit({ "song.txt": "tempo: 80\n" });
  await repo.call("tag", { name: "v1.0.0" });
  await repo.call("checkout", { target: "feat/audio", create: true });
  await repo.commit({ "audio.txt": "chord: Cm7\n" });
  await repo.call("checkout", { target: "main" });
  await repo.commit({ "lyrics.txt": "verse\n" });
  const faster = await repo.commit({ "song.txt": "tempo: 120\n" });
  repo.write({ "lyrics.txt": "chorus\n" });
  await repo.call("commit", { message: "Chorus", author: "agent-1" });
  return { repo, faster };
}

test.each(Object.entries(STORIES))("%s, as the command reference spells them", async (_, steps) => {
  const { repo } = await startSong();
  for (const step of steps) {
    if (!Array.isArray(step)) {
      repo.write(step);
      continue;
    }
    const [line, exitCode, keys] = step;
    const outcome = await repo.shell(`muse ${line}`);
    expect(outcome, line).toMatchObject({ exitCode, ...(exitCode === 0 && { stderr: "" }) });
    for (const key of keys?.split(" ") ?? []) {
      expect({ json: JSON.parse(outcome.stdout) }, line).toHaveProperty(`json.${key.replaceAll("[]", "0")}`);
    }
  }
});

test("the reference's pipelines run as written", async (context) => {
  needPrograms(context, "jq");
  const { repo, faster } = await startSong();
  repo.write({ "../bin/pytest": "#!/bin/sh\ngrep -q 80 song.txt\n" });
  chmodSync(repo.path("../bin/pytest"), 0o755);
  const output = async (script: string) => {
    const { stdout, ...rest } = await repo.shell(`set -eo pipefail\n${script}`);
    expect(rest).toEqual({ exitCode: 0, stderr: "" });
    return stdout;
  };

  const label = await output(`VERSION=$(muse describe --format json | jq -r .name)
    echo "Building $VERSION..."
    muse snapshot export HEAD --output "\${VERSION}.tar.gz"`);
  expect([label.split("\n")[0], existsSync(repo.path("v1.0.0~3.tar.gz"))]).toEqual(["Building v1.0.0~3...", true]);
  expect(await output(`muse content-grep --pattern "tempo: 120" --format json | jq '.[].path'`)).toBe('"song.txt"\n');
  const agents = await output(`muse shortlog --all --numbered --email --format json \\
    | jq '.[] | select(.author | test("agent")) | {agent: .author, count: .count}'`);
  expect(JSON.parse(agents)).toEqual({ agent: "agent-1", count: 1 });
  const audit = await output(`muse log --format json | jq '[.[] | select(.author | startswith("agent-"))]'`);
  expect(JSON.parse(audit)).toMatchObject([{ message: "Chorus" }]);
  const search =
    "muse bisect start\nmuse bisect bad HEAD\nmuse bisect good v1.0.0\nmuse bisect run pytest tests/regression.py";
  expect(await output(search)).toContain(`${faster} is the first bad commit`);
  expect(await repo.call("status")).toMatchObject({ branch: "main", operation: null });
});
