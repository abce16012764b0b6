import { fstatSync, writeSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import type { Write } from "../../cli/host.ts";
import type { Terminal } from "../../rpc/methods/cli.ts";
import { RpcError } from "../../rpc/protocol.ts";

// Output goes straight to the descriptors, so that none is left unwritten when the process exits.

const COMMAND_NOT_FOUND = 127;

export function isTerminal(fd: number): boolean {
  return fstatSync(fd).isCharacterDevice() && process.getBuiltinModule("node:tty").isatty(fd);
}

export function ownTerminal(): Terminal {
  const stdout = isTerminal(1);
  return {
    stdout,
    stderr: isTerminal(2),
    colour: !process.env.NO_COLOR && process.env.TERM !== "dumb",
    rows: (stdout && process.stdout.rows) || 0,
    columns: (stdout && process.stdout.columns) || 0,
  };
}

/** If the reader has gone, as `head` does, the process ends silently. A failure to write to stderr is ignored. */
export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      const errno = error instanceof Error && "errno" in error ? Number(error.errno) : 0;
      const [code, cause = String(error)] = getSystemErrorMap().get(errno) ?? [];
      if (code === "EAGAIN") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      else if (fd === 2) return;
      else if (code === "EPIPE") process.exit(0);
      else throw new RpcError({ code: "io-error", message: `The output cannot be written: ${cause}.`, exitCode: 3 });
    }
  }
}

export function write({ fd, bytes, page }: Write): undefined {
  const pager = process.env.MUSE_PAGER ?? process.env.PAGER ?? "less";
  if (!page || pager === "" || runPager(pager, bytes) === COMMAND_NOT_FOUND) writeAll(fd, bytes);
}

function runPager(pager: string, input: Uint8Array): number | null {
  // The pager handles Ctrl-C itself, and must not be left without a parent.
  process.on("SIGINT", () => {});
  return process.getBuiltinModule("node:child_process").spawnSync("/bin/sh", ["-c", pager], {
    input,
    stdio: ["pipe", "inherit", "ignore"],
    env: { LESS: "FRX", ...process.env },
  }).status;
}
