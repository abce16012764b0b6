import type { CallOptions } from "../../../rpc/call-options.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { choice, optional, text } from "../../inputs.ts";
import { byteSize } from "../../render/size.ts";
import { isStream, writing } from "../../streams.ts";
import { plural } from "../../style.ts";

const options = {
  format: choice("-f, --format <format>", "tar.gz, unless the output ends in .zip", ["tar.gz", "zip"]),
  output: text("-o, --output <file>", "where to write, or - for stdout; named after the id by default", "file"),
  prefix: text("-p, --prefix <folder>", "a folder that holds all entries"),
};

async function write(
  cli: Cli,
  output: string | undefined,
  call: (output?: string, options?: CallOptions) => Promise<Result<"snapshot.export">>,
): Promise<void> {
  const result = await (output === undefined ? call() : writing(cli, output, call));
  if (result === null) return;
  cli.show(result, ({ file_count, size_bytes }) => {
    return `Wrote ${plural(file_count, "file")} to ${output ?? result.output} (${byteSize(size_bytes)})`;
  });
}

export const archive = defineCommand({
  summary: "Write a commit's files as a tar.gz or zip archive",
  inputs: {
    revision: optional("[revision]", "HEAD by default", "revision"),
    ref: text("-r, --ref <revision>", "the same as the operand", "revision"),
    ...options,
  },
  inClient: ({ output }, cwd) => isStream(cwd, output),
  run: ({ revision, ref = revision, ...params }, cli) =>
    write(cli, params.output, (output, streams) => cli.call("archive", { ...params, ref, output }, streams)),
});

export const exportSnapshot = defineCommand({
  summary: "Write a snapshot's files as a tar.gz or zip archive",
  inputs: {
    snapshot: optional("[snapshot]", "an id, a prefix or a revision; HEAD by default", "revision"),
    ...options,
  },
  inClient: ({ output }, cwd) => isStream(cwd, output),
  run: ({ snapshot = "HEAD", ...params }, cli) =>
    write(cli, params.output, (output, streams) =>
      cli.call("snapshot.export", { ...params, snapshot, output }, streams),
    ),
});
