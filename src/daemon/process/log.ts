import { appendFileSync, mkdirSync, renameSync, statSync } from "node:fs";
import { dirname } from "node:path";
import pino from "pino";

export type Log = Pick<pino.Logger, "info" | "warn" | "error">;

const MAX_LOG_BYTES = 2 << 20;
const REPEAT_WINDOW_MS = 60_000;

/** Logs to a file that is rotated by size, and with `echo` to stderr too. */
export function openLog(file: string, echo: boolean): Log {
  let last = { text: "", at: 0, repeats: 0 };
  const write = (line: string) => {
    const text = line.replace(/"time":"[^"]*"/, "");
    if (text === last.text && Date.now() - last.at < REPEAT_WINDOW_MS) return void last.repeats++;
    const note = { level: 30, time: new Date().toISOString(), msg: `The line above came ${last.repeats} more times.` };
    const lines = (last.repeats > 0 ? `${JSON.stringify(note)}\n` : "") + line;
    last = { text, at: Date.now(), repeats: 0 };
    if (echo) process.stderr.write(lines);
    append(file, lines);
  };
  return pino({ base: { pid: process.pid }, timestamp: pino.stdTimeFunctions.isoTime }, { write });
}

function append(file: string, lines: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    if ((statSync(file, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES) renameSync(file, `${file}.1`);
    appendFileSync(file, lines, { mode: 0o600 });
  } catch {
    // A full disk must not stop the daemon.
  }
}
