import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import type { Scenario } from "./scenario.ts";

/** Runs a program in a pseudo-terminal of a private tmux, which also renders the screen. */
export function openTerminal(repo: Scenario, command: string[], env = {}) {
  const socket = join(repo.sandbox, `tmux-${randomUUID().slice(0, 8)}`);
  const tmux = (...args: string[]) =>
    execFileSync("tmux", ["-u", "-S", socket, "-f", "/dev/null", ...args], {
      cwd: repo.root,
      env: { ...repo.env, ...env },
      encoding: "utf8",
    });
  tmux("new-session", "-d", "-x", "160", "-y", "40", ...command);
  onTestFinished(() => void tmux("kill-server"));
  const screen = (...flags: string[]) =>
    tmux("capture-pane", "-p", "-J", ...flags)
      .replace(/ +$/gm, "")
      .trimEnd();
  const lastLine = () => screen().split("\n").at(-1);
  return {
    screen,
    pid: () => Number(tmux("display-message", "-p", "#{pane_pid}")),
    type: (text: string) => tmux("send-keys", "-l", "--", text),
    press: (...keys: string[]) => tmux("send-keys", ...keys),
    enter(line: string) {
      this.type(line);
      this.press("Enter");
    },
    untilLastLine: (line: string) => expect.poll(lastLine).toBe(line),
    untilShown: (pattern: string | RegExp) => expect.poll(screen).toMatch(pattern),
  };
}
