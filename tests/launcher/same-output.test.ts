// One suite of scenarios, through each way that a command line can take.
import * as fs from "node:fs";
import { expect, inject, test } from "vitest";
import { midiBytes } from "../../scripts/midi-bytes.mjs";
import { needSanitizedLauncher } from "../support/launcher.ts";
import { MUSE, run } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

const song = (...pitches) => midiBytes({ Melody: pitches.map((pitch) => ({ pitch })) });

/** Each line runs in bash, in a folder that starts empty. */
const STORY = String.raw`
muse status
muse init
cp ../one.mid song.mid; printf 'verse\nchorus\n' > 'lyrics é.txt'; muse status
muse commit -m 'First "sketch" \ ♪'
muse commit -m Again
muse checkout -b side
cp ../two.mid song.mid; printf 'verse\nbridge\n' > 'lyrics é.txt'; muse diff
umask 077; muse commit -m Side --author Someone
muse checkout main && stat -c %a song.mid
printf 'verse\noutro\n' > 'lyrics é.txt'; MUSE_AUTHOR=Other muse commit -m Main
muse merge side
muse status --short
muse resolve --theirs 'lyrics é.txt' -o ../theirs.txt; cat ../theirs.txt; rm ../theirs.txt
muse resolve --ours 'lyrics é.txt'
muse merge --continue
echo more >> 'lyrics é.txt'; printf 'y\n' | muse code add -p
muse stash
muse stash pop
muse undo
muse tag v1
echo n | muse rerere clear
muse config set user.name Tester
VISUAL=cat muse config edit
muse bundle create - | muse bundle verify -
muse bundle create ../all.bundle >/dev/null; muse bundle list-heads <(cat ../all.bundle)
echo text | muse plumbing hash-object -
muse bisect start HEAD HEAD~2 && muse bisect run false
mkdir many; for n in $(seq 900); do : > many/file-with-a-long-name-$n; done; muse status
muse commit -m Many
`;

/** These change nothing, so they run on one repository and must agree to the byte. */
const QUESTIONS = String.raw`
muse
muse --version
muse help stash
muse log --help
muse stauts
muse status --shrot
muse log -n many
muse commit -am Text
muse -C nowhere status
muse -C many -C .. status --json
muse -C / status
muse prompt
muse prompt --shell bash
muse log --graph --stat
muse log -g --oneline
muse log --json
TZ=Asia/Kathmandu muse log -n 2
TZ=America/St_Johns muse op log
TZ=:Europe/Berlin muse log -n 1
TZ=JST-9 muse log -n 1
TZ= muse log -n 1
muse show HEAD --json
muse show HEAD~1:song.mid | cksum
muse blame 'lyrics é.txt'
muse midi notes song.mid
muse diff --svg - HEAD~2 HEAD~1 | cksum
muse plumbing rev-parse nothing
muse shell complete -- checkout s
muse show $'\xff'
muse show $'\xef\xbf\xbd\t\x01'
muse branch >&-
muse branch >/dev/full
muse show nothing 2>/dev/full
set -o pipefail; muse show HEAD --json | head -c 5
`;

const linesOf = (script) => script.trim().split("\n");

/** Commit ids cover the time, so each is replaced by the order in which it first appeared. */
function withoutTime(transcript) {
  const ids = [];
  const place = (id) => (ids.includes(id) ? ids.indexOf(id) : ids.push(id) - 1);
  const masked = (text) =>
    text
      .replace(/\b[0-9a-f]{12,64}\b/g, (id) => `<id ${place(id.slice(0, 12))} of ${id.length}>`)
      .replace(/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/g, "<time>");
  return transcript.map((outcome) => ({ ...outcome, stdout: masked(outcome.stdout), stderr: masked(outcome.stderr) }));
}

test("the launcher, the Node client and a private daemon give the same bytes and exit codes", async (context) => {
  const launcher = needSanitizedLauncher(context, inject);
  const repo = await startScenario({ init: false, env: { MUSE_DIRTY_TIMEOUT: "60" } });
  repo.write({ "../one.mid": song(60, 64, 67), "../two.mid": song(62, 64, 67) });
  const routes = [
    { program: launcher, env: {} },
    { program: MUSE, env: {} },
    { program: MUSE, env: { MUSE_NO_DAEMON: "1" } },
  ];
  async function transcript({ program, env }, script) {
    fs.rmSync(repo.path("../bin/muse"));
    fs.symlinkSync(program, repo.path("../bin/muse"));
    const outcomes = [];
    for (const line of linesOf(script)) {
      outcomes.push({ line, ...(await run("bash", ["-c", line], { cwd: repo.root, env: { ...repo.env, ...env } })) });
    }
    return outcomes;
  }

  const stories = [];
  for (const route of routes) {
    fs.rmSync(repo.root, { recursive: true });
    fs.mkdirSync(repo.root);
    stories.push(await transcript(route, STORY));
  }
  const failed = stories[0].filter(({ exitCode }) => exitCode !== 0).map(({ line }) => line);
  expect(failed).toEqual(["muse status", "muse commit -m Again", "muse merge side"]);
  for (const story of stories.slice(1)) expect(withoutTime(story)).toEqual(withoutTime(stories[0]));

  const answers = [];
  for (const route of routes) answers.push(await transcript(route, QUESTIONS));
  // Each daemon has a clock of its own.
  const comparable = (outcomes) => outcomes.map((one) => ({ ...one, stdout: one.stdout.replace(/"clock": ".*"/, "") }));
  for (const answer of answers.slice(1)) expect(comparable(answer)).toEqual(comparable(answers[0]));
  const answerTo = (start) => answers[0].find(({ line }) => line.startsWith(start));
  expect(answerTo("TZ=Asia").stdout).toContain(" +0545\n");
  expect(answerTo("muse branch >/dev/full")).toMatchObject({
    exitCode: 3,
    stderr: expect.stringContaining("no space"),
  });
  expect(answerTo("set -o pipefail")).toMatchObject({ exitCode: 0, stderr: "" });
});
