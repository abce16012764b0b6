// `muse shell install`, in the real shells.
import * as fs from "node:fs";
import { expect, test } from "vitest";
import { needPrograms } from "../support/needs.ts";
import { PROJECT } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";
import { openTerminal } from "../support/terminal.ts";

const THEME_FILES = { zsh: ".zshrc", bash: ".bashrc", fish: ".config/fish/config.fish" };
const ARGUMENTS = { zsh: ["-d", "-i"], bash: ["-i"], fish: ["-i"] };
const MAGENTA = "\x1b[35m♪";

/** A new terminal of someone who has this theme, and has run `muse shell install`. */
async function newcomer(context, shell, theme, options = {}) {
  needPrograms(context, shell, "tmux");
  const repo = await startScenario({ ...options, env: { SHELL: `/usr/bin/${shell}`, MUSE_DIRTY_TIMEOUT: "60" } });
  repo.at(repo.env.HOME).write({ [THEME_FILES[shell]]: `${theme}\n` });
  // fish would otherwise start a program that reads every manual page.
  repo.at("../home/.local/share/fish/generated_completions");
  await repo.ok("shell", "install");
  const open = (folder = repo) => {
    const terminal = openTerminal(folder, [shell, ...ARGUMENTS[shell]]);
    const lastLine = () => terminal.screen().split("\n").at(-1).replace(/ {2,}/g, " ... ");
    return { ...terminal, untilPrompt: (line) => expect.poll(lastLine).toBe(line) };
  };
  return { repo, open };
}

/** Powerlevel10k's documented way with segments of the user's own, and nothing else of it. */
const LIKE_POWERLEVEL10K = `
setopt prompt_subst
POWERLEVEL9K_LEFT_PROMPT_ELEMENTS=(dir vcs prompt_char)
prompt_dir() { PROMPT+='dir ' }; prompt_vcs() { PROMPT+='vcs ' }; prompt_prompt_char() { PROMPT+='>' }
p10k() {
  [[ $1 != reload ]] || { unset elements; return }
  local -A given; shift; zparseopts -A given b: f: e c: t:
  local condition=$given[-c]
  PROMPT+='$'"{$condition[2,-1]:+$given[-t] }"
}
_p9k_precmd() {
  (( $+elements )) || elements=($POWERLEVEL9K_LEFT_PROMPT_ELEMENTS)
  PROMPT= RPROMPT=; for name in $elements; prompt_$name
}
precmd_functions+=(_p9k_precmd)`;

const FISH = "set fish_greeting; function fish_prompt; echo -n theme $status'> '; end";

test.for([
  ["zsh", "no theme", "PROMPT='$plain %? '", "$plain 1 ... ♪ main ✗ 1", "$plain 0"],
  ["zsh", "a right prompt", "PROMPT='%? '; RPROMPT=right", "1 ... ♪ main ✗ 1 right", "0 ... right"],
  ["zsh", "RPS1", "PS1='%? '; RPS1=right", "1 ... ♪ main ✗ 1 right", "0 ... right"],
  [
    "zsh",
    "a prompt that ends in git's",
    "setopt prompt_subst; git_prompt_info() { :; }; PROMPT='➜ %? $(git_prompt_info)'",
    "➜ 1 ♪ main ✗ 1",
    "➜ 0",
  ],
  [
    "zsh",
    "a prompt that a function draws",
    "setopt prompt_subst; build() { print -n theme $?; }; PROMPT='$(build) '",
    "theme 1 ... ♪ main ✗ 1",
    "theme 0",
  ],
  [
    "zsh",
    "a hook that sets the prompt",
    "theme() { PROMPT='%? ' RPROMPT=right }; precmd_functions+=(theme)",
    "1 ... ♪ main ✗ 1 right",
    "0 ... right",
  ],
  ["zsh", "the segment placed by hand", "setopt prompt_subst; PROMPT='[$MUSE_PROMPT] %?'", "[♪ main ✗ 1] 1", "[] 0"],
  ["zsh", "a list of segments", LIKE_POWERLEVEL10K, "dir vcs ♪ main ✗ 1 >", "dir vcs >"],
  ["bash", "a coloured prompt", String.raw`set -u; PS1='\[\e[34m\]me $?\[\e[0m\]> '`, "me 1 ♪ main ✗ 1 >", "me 0>"],
  ["bash", "two lines", String.raw`PS1='top\n$? % '`, "1 ♪ main ✗ 1 %", "0 %"],
  ["bash", "a command that sets the prompt", `PROMPT_COMMAND='PS1="was $? > ";'`, "was 1 ♪ main ✗ 1 >", "was 0 >"],
  ["fish", "a prompt", FISH, "theme 1> ... ♪ main ✗ 1", "theme 0>"],
  [
    "fish",
    "a right prompt",
    `${FISH}; function fish_right_prompt; echo right $status; end`,
    "theme 1> ... right 1 ♪ main ✗ 1",
    "theme 0> ... right 0",
  ],
])("%s with %s shows the segment, and keeps the theme", async ([shell, , theme, inside, outside], context) => {
  const { repo, open } = await newcomer(context, shell, theme);
  repo.write({ a: "" });
  const terminal = open();
  await terminal.untilShown("♪ main ✗ 1");
  terminal.enter("false");
  await terminal.untilPrompt(inside);
  expect(terminal.screen("-e")).toContain(MAGENTA);
  terminal.enter("cd ..");
  await terminal.untilPrompt(outside);
});

const PLAIN = {
  zsh: "PROMPT='> '",
  bash: "PS1='> '",
  fish: "set fish_greeting; set fish_autosuggestion_enabled 0; function fish_prompt; echo '> '; end",
};

test.for(["zsh", "bash", "fish"])("%s completes, and keeps a hostile name as text", async (shell, context) => {
  const { repo, open } = await newcomer(context, shell, PLAIN[shell]);
  await repo.commit({ "song.txt": "", "two words.txt": "", "deep/inner.txt": "" });
  await repo.call("tag.add", { name: "emotion:calm" });
  await repo.call("branch", { names: ["feat/strings"] });
  await repo.call("checkout", { target: "x$(touch y)`touch z`", create: true });
  const terminal = open();
  await terminal.untilShown(/x.\(touch y\).touch z./);
  for (const [typed, completed] of [
    ["muse cherr", "muse cherry-pick"],
    ["muse stash po", "muse stash pop"],
    ["muse -C . checkout fe", "muse -C . checkout feat/strings"],
    ["muse rebase --sq", "muse rebase --squash"],
    ["muse log --format j", "muse log --format json"],
    ["muse log --format=j", "muse log --format=json"],
    ["muse tag delete emotion:c", "muse tag delete emotion:calm"],
    ["muse diff HEAD..fe", "muse diff HEAD..feat/strings"],
    ["muse -C deep blame inn", "muse -C deep blame inner.txt"],
    ['muse blame "two w', 'muse blame "two words.txt"'],
    ["muse checkout 'fe", "muse checkout 'feat/strings'"],
    ['muse checkout "x', String.raw`muse checkout "x\$(touch y)`],
    ["muse diff so", "muse diff song.txt"],
    ["muse blame tw", String.raw`muse blame two\ words.txt`],
    ["muse merge x", String.raw`muse merge x\$\(touch\ y\)`],
  ]) {
    terminal.type(`${typed}\t`);
    await expect.poll(() => terminal.screen().split("\n").at(-1)).toContain(completed);
    terminal.press("C-u");
  }
  expect(Object.keys(repo.files())).toEqual(["deep/inner.txt", "song.txt", "two words.txt"]);
});

test.for(["bash", "fish"])("%s starts nothing outside a repository", async (shell, context) => {
  const { repo, open } = await newcomer(context, shell, `${PLAIN[shell]}\nexport PATH="$HOME/bin:$PATH"`);
  // Without the launcher in dist, the script runs the Node client, and so this.
  repo.write({ "../home/bin/node": `#!/bin/sh\necho "$PWD" >> ~/started\nexec ${process.execPath} "$@"\n` });
  fs.chmodSync(repo.path("../home/bin/node"), 0o755);
  fs.symlinkSync(repo.at("deep").root, repo.path("../link"));
  const terminal = open(repo.at("../elsewhere"));
  terminal.enter("echo one");
  await terminal.untilShown(/^one\n>/m);
  expect(repo.read("../home/started")).toBeNull();
  terminal.enter("cd ../link");
  await terminal.untilShown("♪ main");
  expect(repo.read("../home/started")).not.toBeNull();
});

test.for([
  ["no file", null],
  ["an empty file", ""],
  ["no last line break", "alias a=b"],
  ["CRLF and Latin-1", Buffer.from("# caf\xe9\r\nalias a=b\r\n\r\n", "latin1")],
])("with %s, installing twice adds the lines once, and uninstalling restores every byte", async ([, before]) => {
  const repo = await startScenario({ init: false, env: { SHELL: "/bin/bash" } });
  const file = `${repo.env.HOME}/.bashrc`;
  repo.write({ [file]: before });
  const printed = await repo.ok("shell", "install");
  const installed = repo.read(file);
  for (const line of installed.trim().split("\n").slice(-3)) expect(printed).toContain(line);
  expect(await repo.json("shell", "install")).toMatchObject({ link: null, files: [{ file, changed: false }] });
  expect(repo.read(file)).toBe(installed);
  await repo.ok("shell", "uninstall");
  expect(fs.existsSync(file) ? repo.bytes(file) : null).toEqual(before === null ? null : Buffer.from(before));
  expect(await repo.ok("shell", "uninstall")).toBe("There was nothing to remove.\n");
});

test("it renews the lines in place, through a link, and refuses what it cannot do safely", async () => {
  const repo = await startScenario({ init: false, env: { SHELL: "/bin/tcsh" } });
  const home = repo.at(repo.env.HOME);
  expect((await repo.muse("shell", "install")).stderr).toContain('no script for the shell "/bin/tcsh"');
  home.write({
    "dotfiles/zshrc": "above\n\n# >>> muse >>>\r\nold line\r\n# <<< muse <<<\r\nbelow\n",
    ".oh-my-zsh/x": "",
  });
  fs.symlinkSync("dotfiles/zshrc", home.path(".zshrc"));
  fs.chmodSync(home.path(".zshrc"), 0o600);
  const link = home.path(".oh-my-zsh/custom/plugins/muse");
  expect(await repo.json("shell", "install")).toMatchObject({ link, target: `${PROJECT}/shell` });
  expect(home.read("dotfiles/zshrc")).toMatch(/^above\n\n# >>> .*\n.*init\.zsh.*\n# <<< .*\nbelow\n$/);
  await repo.ok("shell", "uninstall");
  expect(home.read("dotfiles/zshrc")).toBe("above\nbelow\n");
  expect([fs.readlinkSync(home.path(".zshrc")), fs.statSync(home.path(".zshrc")).mode & 0o777]).toEqual([
    "dotfiles/zshrc",
    0o600,
  ]);
  expect(fs.existsSync(link)).toBe(false);

  const torn = "# >>> muse >>>\nmine\n# >>> muse >>>\nx\n# <<< muse <<<\n";
  home.write({ ".zshrc": torn });
  for (const verb of ["install", "uninstall"]) expect((await repo.muse("shell", verb)).stderr).toContain("without");
  expect(home.read(".zshrc")).toBe(torn);
  home.write({ ".zshrc": "managed\n" });
  fs.chmodSync(home.path(".zshrc"), 0o444);
  expect((await repo.muse("shell", "install")).stderr).toMatch(/read-only[\s\S]*Add this line to it yourself/);
  expect(home.read(".zshrc")).toBe("managed\n");
});

test("it finds a ZDOTDIR that is not exported, and keeps a file's other names", async (context) => {
  needPrograms(context, "zsh");
  const repo = await startScenario({ init: false, env: { SHELL: "/bin/zsh" } });
  const home = repo.at(repo.env.HOME);
  home.write({ ".zshenv": "echo hello; ZDOTDIR=~/z\n", "z/.zshrc": "mine\n" });
  fs.linkSync(home.path("z/.zshrc"), home.path("twin"));
  await repo.ok("shell", "install");
  expect([home.read(".zshrc"), home.read("twin")]).toEqual([null, expect.stringContaining("init.zsh")]);
});
