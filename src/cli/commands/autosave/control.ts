import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { number, text, usageError } from "../../inputs.ts";
import { dim, green, plural, quoted, red, yellow } from "../../style.ts";

const UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];

function parseSize(typed: string): number {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?([kmgt]?)(?:i?b)?$/i.exec(typed) ?? [];
  const bytes = Math.round(Number(amount) * 1024 ** (unit === "" ? 0 : "kmgt".indexOf(unit.toLowerCase()) + 1));
  if (bytes > 0) return bytes;
  throw usageError(`--max-size takes a size such as 500M or 2G, not "${typed}".`);
}

function sizeText(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power]}`;
}

function leftOut({ waiting, skipped }: Pick<Result<"autosave.now">, "waiting" | "skipped">): Lines {
  return [
    waiting.map((path) => yellow(`${quoted(path)} is still being written.`)),
    skipped.map(({ path, reason }) => yellow(`${quoted(path)} is left out: ${reason}.`)),
  ];
}

export const on = defineCommand({
  summary: "Record a checkpoint after each save in this worktree, even with no shell open",
  inputs: {
    seconds: number("--quiet-time <seconds>", "how long a file must be left alone; 1 at first"),
    size: text("--max-size <size>", "the room that checkpoints may take, such as 500M; 1G at first"),
  },
  async run({ seconds, size }, cli) {
    if (seconds !== undefined && !(seconds >= 0.05 && seconds <= 3600))
      throw usageError("--quiet-time is from 0.05 to 3600 seconds.");
    const settings = {
      quiet_ms: seconds && Math.round(seconds * 1000),
      max_bytes: size === undefined ? size : parseSize(size),
    };
    cli.show(await cli.call("autosave.on", settings), ({ root }) => [
      `Autosave is on for ${quoted(root)}.`,
      dim("`muse daemon install` keeps it going after a reboot."),
    ]);
  },
});

export const off = defineCommand({
  summary: "Stop recording here; the checkpoints stay",
  inputs: {},
  async run(_, cli) {
    cli.show(await cli.call("autosave.off", {}), ({ root }) => `Autosave is off for ${quoted(root)}.`);
  },
});

export const status = defineCommand({
  summary: "Say whether autosave is on, what it holds and what it has left out",
  inputs: {},
  async run(_, cli) {
    const result = { ...(await cli.call("autosave.status", {})), ...(await cli.call("autosave.usage", {})) };
    cli.show(result, ({ root, on, recording, failure, checkpoints, latest_at, bytes, max_bytes, worktrees }) => [
      `Autosave is ${on ? (recording ? green("on") : yellow("on, but this daemon is not recording")) : "off"}.`,
      `${plural(checkpoints, "checkpoint")} in ${sizeText(bytes)} of ${sizeText(max_bytes)}${latest_at === null ? "" : `; the latest is from ${cli.zone.format(latest_at)}`}`,
      failure !== null && red(`The last attempt failed: ${failure}`),
      leftOut(result),
      worktrees.filter((other) => other !== root).map((other) => dim(`It is on for ${quoted(other)}`)),
    ]);
  },
});

export const now = defineCommand({
  summary: "Record a checkpoint at once",
  inputs: {},
  async run(_, cli) {
    const result = await cli.call("autosave.now", {});
    cli.show(result, ({ checkpoint, paths }) => [
      checkpoint === null
        ? "Nothing new to record."
        : `Recorded ${plural(paths.length, "file")} as checkpoint ${checkpoint}.`,
      leftOut(result),
    ]);
  },
});
