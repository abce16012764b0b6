import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { isPlainObject } from "../../../common/plain-object.ts";
import { logFile } from "../../../rpc/locations.ts";
import { always, defineCommand } from "../../command.ts";
import { count } from "../../inputs.ts";
import { dim, red, yellow } from "../../style.ts";

export const logs = defineCommand({
  summary: "Print the end of the daemon's log",
  inputs: { limit: count("-n, --limit <n>", "this many entries; 50 by default") },
  inClient: always,
  async run({ limit = 50 }, cli) {
    const file = logFile(cli.env, homedir());
    const lines = [`${file}.1`, file].flatMap((path) =>
      existsSync(path) ? readFileSync(path, "utf8").split("\n") : [],
    );
    const entries = lines.flatMap(parseEntry);
    cli.show(entries.slice(Math.max(0, entries.length - limit)), (shown) =>
      shown.map(({ time, level, msg, pid: _, ...rest }) => {
        const paint = Number(level) >= 50 ? red : Number(level) >= 40 ? yellow : String;
        return `${dim(String(time))} ${paint(String(msg))}${Object.keys(rest).length > 0 ? ` ${dim(JSON.stringify(rest))}` : ""}`;
      }),
    );
  },
});

/** A full disk can leave half a line. */
function parseEntry(line: string): Record<string, unknown>[] {
  try {
    const entry: unknown = JSON.parse(line);
    return isPlainObject(entry) ? [entry] : [];
  } catch {
    return [];
  }
}
