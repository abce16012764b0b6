import { statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Params } from "../../rpc/methods/index.ts";
import { RpcError } from "../../rpc/protocol.ts";
import type { Cli } from "../cli.ts";
import { usageError } from "../inputs.ts";
import { quoted } from "../style.ts";
import { rollsAsSvg } from "./svg.ts";

/** `muse diff --svg`. A `typed` of `-` is standard output. */
export async function writePicture(cli: Cli, comparison: Params<"roll.diff">, typed: string): Promise<void> {
  const output = resolve(cli.cwd, typed);
  // `muse diff --svg song.mid` is an easy mistake, and must not overwrite the song.
  if (!/\.svg$/i.test(typed) && statSync(output, { throwIfNoEntry: false })?.isFile()) {
    throw usageError(
      `${typed} exists and is not an .svg file.`,
      "Name the picture first, as in `muse diff --svg changes.svg song.mid`.",
    );
  }
  const { files } = await cli.call("roll.diff", comparison);
  const undrawn = files.filter(({ roll }) => roll === null);
  for (const { path, summary } of undrawn) cli.warn(`${quoted(path)}: ${summary}.`);
  if (undrawn.length === files.length) {
    const hints = ["`muse diff --stat` lists what changed; `muse diff --svg FILE HEAD~1 HEAD` draws the last commit."];
    throw new RpcError({ code: "nothing-to-draw", message: "There is no change to a MIDI file to draw.", hints });
  }
  const picture = rollsAsSvg(files);
  if (typed === "-") return cli.output.writeBytes(1, picture);
  try {
    writeFileSync(output, picture);
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    throw usageError(`${typed} cannot be written: ${cause}.`, "Name a file in a folder that exists and is yours.");
  }
  cli.show({ output, files: files.map(({ path, summary }) => ({ path, summary })) }, (result) => [
    result.files.map(({ path, summary }) => `${quoted(path)}: ${summary}`),
    `Wrote ${quoted(typed)}`,
  ]);
}
