import { fstatSync, writeSync } from "node:fs";
import { nodeBinding } from "../node-bindings.ts";
import { applyStyles, defuse } from "./style.ts";

// Output goes straight to the descriptors: setting up `process.stdout` takes a noticeable share of a short run.

export function isTerminal(fd: number): boolean {
  const terminals = nodeBinding("tty_wrap");
  if (terminals !== null) return terminals.isTTY(fd);
  try {
    return fstatSync(fd).isCharacterDevice() && process.getBuiltinModule("node:tty").isatty(fd);
  } catch {
    return false;
  }
}

function forDescriptor(fd: number, text: string, verbatim: boolean): string {
  const terminal = isTerminal(fd);
  const colour = terminal && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return applyStyles(verbatim && !terminal ? text : defuse(text), colour);
}

/** When the reader has gone, as `head` does, the process ends without a word. */
export function writeBytes(fd: number, data: string | Uint8Array): void {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      const code = error instanceof Error && "code" in error ? error.code : undefined;
      if (code === "EPIPE" && fd === 2) return;
      if (code === "EPIPE") process.exit(0);
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

export function print(text: string): void {
  writeBytes(1, forDescriptor(1, text, false));
}

export function printError(line: string): void {
  writeBytes(2, forDescriptor(2, `${line}\n`, false));
}

/** A few lines fit any terminal, and asking for its height would set up `process.stdout`. */
function fitsTerminal(text: string): boolean {
  const lines = text.split("\n").length;
  return lines <= 12 || lines <= (process.stdout.rows || 24);
}

/** Prints, through the user's pager if the text is taller than the terminal. */
export function page(text: string, verbatim: boolean): void {
  const shown = forDescriptor(1, text, verbatim);
  const pager = process.env.MUSE_PAGER ?? process.env.PAGER ?? "less";
  if (pager === "" || !isTerminal(1) || fitsTerminal(shown)) {
    writeBytes(1, shown);
    return;
  }
  // The pager handles Ctrl-C itself, and must not be left without a parent.
  process.on("SIGINT", () => {});
  const { status } = process.getBuiltinModule("node:child_process").spawnSync("/bin/sh", ["-c", pager], {
    input: shown,
    stdio: ["pipe", "inherit", "ignore"],
    env: { LESS: "FRX", ...process.env },
  });
  const notFound = status === 127;
  if (notFound) writeBytes(1, shown);
}
