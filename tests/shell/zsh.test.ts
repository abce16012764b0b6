import * as fs from "node:fs";
import { expect, test } from "vitest";
import { socketPath } from "../../src/rpc/locations.ts";
import { needPrograms } from "../support/needs.ts";
import { PROJECT, run } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";
import { openTerminal } from "../support/terminal.ts";

const PLUGIN = `${PROJECT}/shell/muse.plugin.zsh`;
const SOURCE = `source ${PLUGIN}`;

function zsh(context, repo, { setup = SOURCE, prompt = "[$(muse_prompt_info)]" } = {}) {
  needPrograms(context, "zsh", "tmux");
  repo.write({ "../home/.zshrc": `setopt prompt_subst\nPROMPT='${prompt}'\n${setup}\n` });
  return openTerminal(repo, ["zsh", "-d", "-i"]);
}

test("the prompt follows commands, other programs' saves and the folder", async (context) => {
  const repo = await startScenario();
  await repo.commit({ a: "one" });
  const shell = zsh(context, repo);
  await shell.untilLastLine("[♪ main]");
  repo.write({ a: "two", b: "" });
  await shell.untilLastLine("[♪ main ✗ 2]");
  shell.type("half typed");
  repo.write({ b: null });
  await shell.untilLastLine("[♪ main ✗ 1]half typed");
  shell.press("C-u");
  shell.enter("mcm saved && mco -b feat/x");
  await shell.untilLastLine("[♪ feat/x]");
  shell.enter("print -r -- $MUSE_DOMAIN $MUSE_BRANCH $MUSE_DIRTY $MUSE_REPO_ROOT; printenv MUSE_REPO_ROOT || cd ..");
  await shell.untilLastLine("[]");
  expect(shell.screen()).toContain(`\nmidi feat/x 0 ${repo.root}\n[]`);
});

test("the prompt shows a merge, a rebase and a detached HEAD", async (context) => {
  const repo = await startScenario({ init: { domain: "code" } });
  const { base } = await repo.diverge({ a: "1\n" }, { a: "2\n" }, { a: "3\n" });
  const shell = zsh(context, repo, { setup: `MUSE_PROMPT_ICONS=0; ${SOURCE}` });
  await repo.call("merge", { branch: "side" });
  await shell.untilLastLine("[[code] main|merge ✗ 1]");
  await repo.call("merge", { abort: true });
  await repo.call("rebase", { upstream: "side" });
  await shell.untilLastLine("[[code] main|rebase ✗ 1]");
  await repo.call("rebase", { abort: true });
  await repo.call("checkout", { target: base });
  await shell.untilLastLine(`[[code] ${base.slice(0, 8)}]`);
});

test.for([
  ["", "[$(muse_prompt_info)]"],
  ["setopt prompt_bang", "[$MUSE_PROMPT]"],
  ['unsetopt prompt_subst; precmd_functions+=(theme); theme() { PROMPT="[$MUSE_PROMPT]" }', ""],
  ["setopt ksh_arrays sh_glob sh_word_split no_unset; alias local=false print=false", "[$MUSE_PROMPT]"],
])("a hostile branch name stays text (%s)", async ([options, prompt], context) => {
  const outer = await startScenario({ init: false });
  const repo = outer.at('odd "\\ $(touch z)');
  const name = '$(touch x)%F{red}`touch y`!"\x1b';
  await repo.call("init", { default_branch: "$(touch x)%F{red}" });
  await repo.commit({ a: "" });
  await repo.call("checkout", { target: name, create: true });
  repo.write({ b: "" });
  needPrograms(context, "zsh", "tmux");
  outer.write({ "../home/.zshrc": `setopt prompt_subst\nPROMPT='${prompt}'\n${options}\n${SOURCE}\n` });
  const shell = openTerminal(repo, ["zsh", "-d", "-i"]);
  // A theme that builds its prompt in precmd is not repainted, so it gets new prompts until the answer is in.
  await expect.poll(() => shell.press("Enter") + shell.screen()).toContain(`[♪ ${name.replace("\x1b", "?")} ✗ 1]`);
  expect(Object.keys(repo.files())).toEqual(["a", "b"]);
});

test("the prompt starts the daemon, survives its death, and never waits for a stuck one", async (context) => {
  const repo = await startScenario({ ownDaemon: true });
  repo.write({ a: "" });
  await repo.ok("daemon", "stop");
  const shell = zsh(context, repo);
  await shell.untilLastLine("[♪ main ✗ 1]");

  process.kill((await repo.json("daemon", "status")).pid, "SIGKILL");
  await shell.untilLastLine("[♪ main ✗ 1 …]");
  shell.enter("touch b");
  await shell.untilLastLine("[♪ main ✗ 2]");

  const { pid } = await repo.json("daemon", "status");
  process.kill(pid, "SIGSTOP");
  shell.enter("touch c; echo alive");
  await shell.untilShown(/alive\n\[♪ main ✗ 2 …\]$/);
  process.kill(pid, "SIGCONT");
  await shell.untilLastLine("[♪ main ✗ 3]");

  // More prompts than the daemon's queue has room for.
  process.kill(pid, "SIGSTOP");
  shell.enter("touch d; repeat 5000 { _muse_preexec; _muse_connect }; echo alive again");
  await shell.untilShown(/alive again\n\[♪ main ✗ 3 …\]$/);
  shell.enter("echo and again");
  await shell.untilShown(/\nand again\n\[♪ main ✗ 3 …\]$/);
  process.kill(pid, "SIGCONT");
  await shell.untilLastLine("[♪ main ✗ 4]");
});

test("prompts fork nothing, leak nothing, keep $?, and pass no socket to programs", async (context) => {
  if (process.platform !== "linux") context.skip("this reads /proc");
  const repo = await startScenario();
  const shell = zsh(context, repo, { prompt: "[$MUSE_PROMPT %?]" });
  await shell.untilLastLine("[♪ main 0]");
  const descriptors = () => fs.readdirSync(`/proc/${shell.pid()}/fd`).length;
  // The page faults of children that have ended: any fork adds to them.
  const childFaults = () => fs.readFileSync(`/proc/${shell.pid()}/stat`, "utf8").split(") ")[1].split(" ")[8];
  const before = [descriptors(), childFaults()];
  // Each round waits for its answer, since the plugin rightly forks once a daemon has left many prompts unanswered.
  const round = "_muse_preexec; _muse_precmd; while (( MUSE_STALE )) _muse_receive 1";
  shell.enter(`${SOURCE}; repeat 1000 { ${round} }; print hooks $precmd_functions; false`);
  await shell.untilShown(/hooks _muse_precmd\n\[♪ main 1\]$/);
  expect([descriptors(), childFaults()]).toEqual(before);
  shell.enter("ls -l /proc/self/fd | grep -c socket:");
  await shell.untilShown(/\n0\n\[♪ main 1\]$/);
  expect(childFaults()).not.toBe(before[1]);
});

test("installed as Oh My Zsh loads plugins, it completes commands, flags and names", async (context) => {
  const repo = await startScenario();
  await repo.commit({ "song.txt": "" });
  await repo.call("branch", { names: ["feat/deep/strings"] });
  await repo.call("tag", { name: "v1.0" });
  repo.at("../home/.oh-my-zsh");
  await repo.ok("shell", "install");
  await repo.ok("shell", "install");
  const folder = "~/.oh-my-zsh/custom/plugins/muse";
  const shell = zsh(context, repo, {
    setup: `fpath=(${folder} $fpath); autoload -U compinit; compinit -u; source ${folder}/muse.plugin.zsh`,
  });
  for (const [typed, completed] of [
    ["muse cherr", "muse cherry-pick"],
    ["muse checkout fe", "muse checkout feat/deep/strings"],
    ["muse -C . merge v", "muse -C . merge v1.0"],
    ["muse diff so", "muse diff song.txt"],
    ["muse log so", "muse log song.txt"],
    ["muse log fe", "muse log feat/deep/strings"],
    ["muse stash po", "muse stash pop"],
    ["muse rebase --sq", "muse rebase --squash"],
    ["muse tag delete ", "muse tag delete v1.0"],
    ["muse config get user.n", "muse config get user.name"],
    ["muse checkout -- so", "muse checkout -- song.txt"],
  ]) {
    await shell.untilLastLine("[♪ main]");
    shell.type(`${typed}\t`);
    await shell.untilLastLine(`[♪ main]${completed}`);
    shell.press("C-u");
  }
});

test("a repaint waits while a completion menu is open", async (context) => {
  const repo = await startScenario();
  const setup = `autoload -U compinit; compinit -u; zmodload zsh/complist; zstyle ':completion:*' menu select; ${SOURCE}
    functions -c _muse_draw draw; _muse_draw() { draw; print -r -- $MUSE_DIRTY_COUNT > ~/drawn }`;
  const shell = zsh(context, repo, { setup, prompt: "[$MUSE_PROMPT]" });
  await shell.untilLastLine("[♪ main]");
  shell.type("muse stash p\t\t");
  await shell.untilShown(/\]muse stash pop\npop .*\npush /);
  repo.write({ a: "" });
  await expect.poll(() => repo.read("../home/drawn")).toBe("1\n");
  shell.type("\t");
  await shell.untilShown(/^\[♪ main\]muse stash push\npop .*\npush /);
  shell.type(" x");
  await shell.untilShown(/^\[♪ main ✗ 1\]muse stash push x/);
});

test("the plugin derives the same socket path as the client", async (context) => {
  needPrograms(context, "zsh");
  const repo = await startScenario({ init: false });
  for (const env of [{}, { XDG_RUNTIME_DIR: repo.root }, { MUSE_SOCKET: `/${"é".repeat(60)}/a.sock` }]) {
    const { stdout } = await run("zsh", ["-fc", `${SOURCE}; _muse_socket; print -rn $REPLY`], {
      cwd: repo.root,
      env: { PATH: repo.env.PATH, LANG: "C.UTF-8", ...env },
    });
    expect(stdout).toBe(socketPath(env));
  }
});

test("muse prompt prints the segment for other shells, and nothing outside a repository", async () => {
  const repo = await startScenario();
  repo.write({ a: "" });
  await repo.call("checkout", { target: "$(x)", create: true });
  repo.env.MUSE_DIRTY_TIMEOUT = "60";
  expect(await repo.ok("prompt")).toBe("♪ ?(x) ✗ 1\n");
  expect(await repo.at("..").muse("prompt")).toEqual({ exitCode: 0, stdout: "", stderr: "" });
});

/** Runs a script in a zsh without a line editor, where `draw` runs the hooks and prints the segment. */
function zshScript(context, repo, script, env = {}) {
  needPrograms(context, "zsh");
  const draw = 'draw() { "_muse_precmd"; "print" "-r" "--" "$MUSE_PROMPT"; }';
  return run("zsh", ["-fc", `${draw}\n${script}`], {
    cwd: repo.root,
    env: { ...repo.env, MUSE_DIRTY_TIMEOUT: "30", ...env },
  });
}

const SEGMENT = "%F{magenta}♪ main%f %F{red}✗ 1%f\n";

test("no option that the user can set changes the segment", async (context) => {
  const repo = await startScenario();
  repo.write({ a: "" });
  // These stop the shell from running anything, or describe how it was started.
  const fixed =
    /^(exec|interactive|monitor|zle|shinstdin|stdin|singlecommand|onecmd|restricted|privileged|xtrace|verbose|sourcetrace)$/;
  const listed = (
    await zshScript(context, repo, "for name in $(print $options[(I)*]); print -l $name $options[$name]")
  ).stdout
    .trim()
    .split("\n");
  const flips = listed.flatMap((name, at) =>
    at % 2 === 0 && !fixed.test(name) ? `${listed[at + 1] === "on" ? "unsetopt" : "setopt"} ${name}` : [],
  );
  expect(flips).toContain("setopt forcefloat");
  for (const flip of flips)
    expect((await zshScript(context, repo, `${flip}; ${SOURCE}; draw`)).stdout, flip).toBe(SEGMENT);
});

test("the segment stays when the folder is renamed under the shell", async (context) => {
  const repo = await startScenario();
  repo.write({ a: "" });
  expect(
    (await zshScript(context, repo, `${SOURCE}; mv ../work ../final; muse init ../work >/dev/null; draw`)).stdout,
  ).toBe(SEGMENT);
});

test("the plugin starts the daemon of its own package, whichever muse is first on the PATH", async (context) => {
  const repo = await startScenario({ ownDaemon: true });
  repo.write({ a: "", "../venv/muse": "#!/bin/sh\nexit 2\n" });
  fs.chmodSync(repo.path("../venv/muse"), 0o755);
  await repo.ok("daemon", "stop");
  const PATH = `${repo.path("../venv")}:${repo.env.PATH}`;
  expect((await zshScript(context, repo, `${SOURCE}; draw`, { PATH })).stdout).toBe(SEGMENT);
});
