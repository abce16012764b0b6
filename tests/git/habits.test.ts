// Each script runs in git and in Muse, which must end with the same files, the same history and the same output.

import { expect, test } from "vitest";
import { treeOnDisk } from "../support/disk-tree.ts";
import { gitIn } from "../support/git.ts";
import { needPrograms } from "../support/needs.ts";
import { startScenario } from "../support/scenario.ts";

/** `v` is the program. `fails` insists that a line does. `subjects` prints the messages of a log. */
const PRELUDE = `set -e
v() { "$PROGRAM" "$@" > /dev/null; }
out() { "$PROGRAM" "$@"; }
fails() { if v "$@"; then echo "did not fail: $*"; exit 1; fi; }
save() { v add -A; v commit -m "$1"; }
subjects() { out log --oneline "$@" | sed -E 's/^[0-9a-f]+ (\\([^)]*\\) )?//'; }
mkdir d; seq 1 20 > a; seq 21 40 > b; echo c > d/c; echo e > d/e; echo '*.log' > .gitignore; save base
`;

const DIVERGE = `v switch -c side; sed -i 's/^2$/side/; s/^19$/late/' a; echo new > n; save theirs
v switch main; sed -i 's/^2$/main/' a; save ours`;

const THREE = `v switch -c side; echo 1 > one; save one; sed -i 's/^2$/two/' a; save two; echo 3 > three; save three
v switch main; echo own > own`;

const SCRIPTS = {
  "add stages only what it names":
    "echo 1 >> a; echo 1 >> b; echo n > n; v add a n; echo 2 >> a; out status -s | sort; v commit -m x",
  "add -u and -f":
    "echo 1 >> a; rm b; echo n > n; echo l > x.log; chmod +x x.log; fails add x.log; v add -f x.log; v add -u; out status -s | sort; v add .; v commit -m x",
  "commit -am":
    "echo 1 >> a; rm b; echo n > n; echo s > s; v add s; echo more >> s; v commit -am x; fails commit -am y",
  "commit PATH":
    "echo 1 >> a; echo 1 >> b; echo 1 >> d/c; echo n > d/n; v add b; v commit -m x a d; out status -s; fails commit -m y nowhere",
  "commit -F and --no-edit":
    "printf '\\nsubject  \\n\\n\\nbody\\n\\n' > ../m; echo 1 >> a; v commit -a -F ../m; echo 2 >> a; v commit -a --amend --no-edit; echo 3 >> a; echo piped | v commit -aF -",
  rm: "echo 1 >> a; fails rm a; fails rm d; fails rm nowhere; v rm -r d; v rm b; out status -s | sort; v rm -f a; v commit -m x",
  "rm --cached": "echo a >> .gitignore; v rm --cached a; v add .; v commit -am x; echo 1 >> a; out status -s",
  "rm --cached of everything": "echo d/ >> .gitignore; v rm -r --cached .; save x; out status -s",
  mv: "echo 1 >> a; chmod +x b; echo l > d/x.log; echo n > d/n; fails mv a b; v mv a z; v mv d moved; v mv z moved; fails mv moved moved/in; v commit -m x",
  "mv -f of a link": "ln -s a l; save link; v mv -f l b; v commit -m x",
  restore:
    "echo 1 >> a; v add a; echo 2 >> a; echo 1 >> b; rm d/c; v restore a d; v restore --staged a; out status -s; fails restore nowhere",
  "restore --source":
    "echo 1 >> a; echo 1 >> b; echo n > d/n; save second; v restore -s HEAD~1 d; v restore --source HEAD~1 -S a; v restore -SW --source=HEAD~1 b; v commit -m x",
  switch:
    "v switch -c one; echo 1 >> a; save one; v switch -; out branch --show-current; fails switch -c one; fails switch one~1; v switch -d one; out branch --show-current; v switch -C one main; echo 2 >> b; v switch -f main",
  "merge -X ours": `${DIVERGE}; v merge -X ours -m m side`,
  "merge -X theirs": `${DIVERGE}; v merge -Xtheirs -m m side`,
  "rebase -X theirs": `${DIVERGE}; v rebase -X theirs side`,
  "add settles a conflict, and takes in a fix": `${DIVERGE}; fails merge side; seq 5 > a; echo fix >> n; echo left >> b; v add a n; v commit -m m`,
  "rm settles a conflict": `${DIVERGE}; fails merge side; v rm -f a; echo fix >> b; v commit -am m`,
  "rm --cached of a conflict": `${DIVERGE}; fails merge side; v rm --cached a; v commit -m m`,
  "what was added to a merge stays as it was added": `${DIVERGE}; fails merge side; echo R > a; v add a; echo oops >> a; v restore a; cat a; echo later >> a; v commit -m m`,
  "restore --staged after a squash": `${THREE}; v merge --squash side; v restore --staged one a; v commit -m squashed`,
  "a name with brackets":
    "mkdir '[d]'; echo 1 > '[d]/c'; save odd; echo 2 >> d/c; rm '[d]/c'; v restore '[d]/c'; v rm '[d]/c'; v commit -m x",
  "rm of a staged edit": "cp a ../a; echo 1 >> a; v add a; cp ../a a; fails rm a; v commit -m x",
  "merge --no-commit": `${THREE}; save own; v merge --no-commit side; subjects -1; out diff --staged --name-only; v commit -m m`,
  "merge --no-commit, given up": `${THREE}; save own; v merge --no-commit side; v merge --abort`,
  "merge --squash": `${THREE}; v merge --squash side; subjects -1; v commit -m squashed`,
  "merge --squash with a conflict": `${DIVERGE}; fails merge --squash side; seq 3 > a; v add a; v commit -m squashed`,
  "cherry-pick a range": `${THREE}; save own; v cherry-pick main..side`,
  "cherry-pick several": `${THREE}; save own; v cherry-pick side side~2`,
  "cherry-pick -n": `${THREE}; save own; v cherry-pick -n main..side; save all`,
  ...Object.fromEntries(
    ["--continue", "--skip", "--abort"].map((step) => [
      `cherry-pick ${step} amid a range`,
      `${THREE}; sed -i 's/^2$/own/' a; save own; fails cherry-pick main..side; subjects -1; seq 3 > a; v add a; v cherry-pick ${step}`,
    ]),
  ),
  "revert a range": `${THREE}; v merge side; v revert --no-edit HEAD~2..HEAD`,
  "log --follow, -S and --reverse": `echo needle >> a; save needle; v mv a d/z; v commit -m moved; echo other >> b; save other
echo more >> d/z; save more; sed -i /needle/d d/z; save gone; echo fresh > a; save reused
subjects --follow d/z; subjects -S needle; subjects -Sneedle --reverse; subjects --reverse -2; subjects -S other -- d`,
  "diff -w and -b": `printf 'x = 1\\n  y\\nz\\n' > a; printf 'p q\\n' > b; save second; printf 'x=1\\n\\ty \\nZ\\n' > a; printf 'p  q\\r\\n' > b
for flag in -w -b; do out diff $flag | grep '^[-+@ ]'; done`,
  "stash -u": "echo n > n; echo 1 >> a; v stash -u; ls; v stash pop",
  tag: "v tag -a v1 -m one; v tag -am two v2 HEAD; v tag w; out tag -l 'v*'; fails tag -d v1 nowhere w; out tag -l",
  config: `v config user.email here@example.invalid; v config --global user.email all@example.invalid
out config user.email; out config --global --get USER.EMAIL; v config --unset user.email; out config user.email; out config -l | grep email`,
};

async function historyInMuse(repo) {
  const commits = await repo.call("log", { graph: true });
  const described = [];
  for (const { commit_id, message, parent_commit_id, parent2_commit_id } of commits) {
    const copy = repo.at(`../tree-${commit_id}`);
    await repo.call("worktree.add", { path: copy.root, branch: commit_id, detach: true });
    described.push([message, [parent_commit_id, parent2_commit_id].filter(Boolean).length, treeOnDisk(copy.root)]);
  }
  return described;
}

function historyInGit(repo) {
  const git = gitIn(repo);
  return git("rev-list", "--parents", "HEAD")
    .split("\n")
    .map((line) => {
      const [id, ...parents] = line.split(" ");
      const copy = repo.at(`../tree-${id}`);
      git("worktree", "add", "--detach", copy.root, id);
      return [
        git("log", "-1", "--format=%B", id).trim().split("\n\nThis reverts")[0],
        parents.length,
        treeOnDisk(copy.root),
      ];
    });
}

const byMessage = (history) => history.sort(([a], [b]) => a.localeCompare(b));

test.for(Object.entries(SCRIPTS))("%s works as in git", async ([, script], context) => {
  needPrograms(context, "git");
  const repo = await startScenario({ init: { domain: "code" } });
  repo.write({ ".museignore": null, ".museattributes": null });
  const twin = repo.at("../twin");
  const identity = "GIT_AUTHOR_NAME=T GIT_COMMITTER_NAME=T EMAIL=t@example.invalid GIT_EDITOR=true";
  gitIn(twin)("init");
  const expected = await twin.shell(`export PROGRAM=git ${identity}\n${PRELUDE}${script}`);
  expect(expected, "in git").toMatchObject({ exitCode: 0 });
  const found = await repo.shell(`PROGRAM=muse\n${PRELUDE}${script}`);
  expect(found).toMatchObject({ exitCode: 0 });
  // With nothing staged, Muse's short status has one column.
  const columns = ({ stdout }) => (/^[AMD] {2}/m.test(stdout) ? stdout : stdout.replace(/^ (?=[MD] )/gm, ""));
  expect(columns(found)).toBe(columns(expected));
  expect(treeOnDisk(repo.root)).toEqual(treeOnDisk(twin.root));
  expect(byMessage(await historyInMuse(repo))).toEqual(byMessage(historyInGit(twin)));
});
