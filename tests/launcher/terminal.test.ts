// Signals, the pager and a stuck daemon, through both clients. The launcher runs under AddressSanitizer.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { truncateSync } from "node:fs";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { needSanitizedLauncher } from "../support/launcher.ts";
import { needPrograms } from "../support/needs.ts";
import { MUSE } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";
import { openTerminal } from "../support/terminal.ts";

const bash = (repo) => openTerminal(repo, ["bash", "--norc"], { PS1: ">" });

describe.for(["the launcher", "the Node client"])("%s", (client) => {
  const start = (context, options = {}) =>
    startScenario({ ...options, program: client === "the launcher" ? needSanitizedLauncher(context, inject) : MUSE });

  test("gives a terminal colour and a pager, unless told otherwise", async (context) => {
    needPrograms(context, "tmux");
    const repo = await start(context);
    await repo.commit({ a: "" }, "line\n".repeat(100));
    repo.write({ plain: "" });
    const terminal = bash(repo);
    terminal.enter("NO_COLOR=1 muse status -s; PAGER=false muse status -s; MUSE_PAGER='wc -l' muse log; echo end$?");
    await terminal.untilShown(/^A plain\nA plain\n10\d\nend0/m);
    const lines = terminal.screen("-e").split("\n");
    expect(lines.filter((line) => line.endsWith(" plain")).map((line) => line.includes("\x1b[32m"))).toEqual([
      false,
      true,
    ]);
    for (const [at, pager] of ["", "no-such-pager"].entries()) {
      terminal.enter(`clear; PAGER=${pager} muse log; echo end${at}$?`);
      await terminal.untilShown(new RegExp(` {4}line\\nend${at}0`));
    }
  });

  test("lets the pager have Ctrl-C, and the daemon stop while it is open", async (context) => {
    needPrograms(context, "tmux");
    const repo = await start(context, { ownDaemon: true });
    await repo.commit({ a: "" }, "line\n".repeat(500_000));
    repo.write({
      "../pager": 'trap "echo caught" INT; echo "paging $LESS"; until [ -e ../go ]; do sleep 0.05; done; wc -l',
    });
    const terminal = bash(repo);
    terminal.enter("PAGER='exec sh ../pager' muse log; echo end$?");
    await terminal.untilShown(/^paging FRX/m);
    terminal.press("C-c");
    await terminal.untilShown(/caught/);
    await repo.ok("daemon", "stop");
    repo.write({ "../go": "" });
    await terminal.untilShown(/^50000\d\nend0/m);
  });

  test("shows a progress bar for long work, and Ctrl-C cancels it cleanly", async (context) => {
    needPrograms(context, "tmux");
    const repo = await start(context);
    repo.write({ "take.wav": "" });
    truncateSync(repo.path("take.wav"), 8 * 2 ** 30);
    const terminal = bash(repo);
    terminal.enter("muse commit -m big; echo end$?");
    await terminal.untilShown(/░ \d+%/);
    terminal.press("C-c");
    await terminal.untilShown(/error: Cancelled\.\nend130/);
    expect(await repo.head()).toBeNull();
  });

  test("gives up on a stuck daemon: a prompt in silence, and a command with a way out", async (context) => {
    const repo = await start(context, { ownDaemon: true, env: { MUSE_DIRTY_TIMEOUT: "0.1" } });
    process.kill((await repo.call("daemon.info")).pid, "SIGSTOP");
    expect(await repo.muse("prompt", "--shell", "fish")).toEqual({ exitCode: 0, stdout: "", stderr: "" });

    const impatient = spawn(repo.path("../bin/muse"), ["status"], { cwd: repo.root, env: repo.env });
    const interrupting = setInterval(() => impatient.kill("SIGINT"), 200);
    onTestFinished(() => clearInterval(interrupting));
    expect(await once(impatient, "exit")).toEqual([null, "SIGINT"]);

    expect(await repo.muse("status")).toEqual({
      exitCode: 3,
      stdout: "",
      stderr:
        "error: The daemon does not answer.\nhint: Stop it with `muse daemon stop --force`, or work without it: MUSE_NO_DAEMON=1.\n",
    });
    await repo.ok("daemon", "stop", "--force");
  });
});
