import { always, defineCommand } from "../../command.ts";
import { flag, operands, text, texts } from "../../inputs.ts";
import { quiet, showVerdict } from "../../render/verdict.ts";
import { isStream, reading, writing } from "../../streams.ts";
import { describeUnpacked, encoding } from "../packing/bundle.ts";
import { definePlumbing } from "./plumbing-command.ts";

export const packObjects = defineCommand({
  summary: "Write a bundle that names no branches to stdout",
  format: "none",
  inputs: {
    refs: operands("<revisions...>", "the tips", "revision"),
    have: texts("--have <revision>", "leave out this commit and its history; may be repeated", "revision"),
    encoding,
  },
  inClient: always,
  async run(params, cli) {
    await writing(cli, "-", (_, streams) => cli.call("plumbing.pack-objects", params, streams));
  },
});

export const unpackObjects = definePlumbing({
  summary: "Store the bundle on stdin, and move no ref",
  inputs: {},
  inClient: always,
  async run(_, cli) {
    cli.show(await cli.call("plumbing.unpack-objects", {}, reading(cli, "-").options), describeUnpacked);
  },
});

export const verifyPack = definePlumbing({
  summary: "Check a pack, and that what it names is in it or in the repository",
  inputs: {
    file: text("-i, --file <file>", "stdin by default", "file"),
    no_local: flag("-L, --no-local", "use no repository"),
    quiet,
  },
  unreadable: ["no-such-file"],
  inClient: ({ file = "-" }, cwd) => isStream(cwd, file),
  async run({ file: typed = "-", no_local, quiet }, cli) {
    const { file, options } = reading(cli, typed);
    const result = await cli.call("plumbing.verify-pack", { file, no_local }, options);
    showVerdict(cli, result, { passed: result.all_ok, quiet }, ({ all_ok, failures }) => [
      [
        `objects=${result.objects_checked}`,
        `snapshots=${result.snapshots_checked}`,
        `commits=${result.commits_checked}`,
        `all_ok=${all_ok ? "True" : "False"}`,
      ].join("  "),
      failures.map(({ kind, id, error }) => `FAIL  ${kind}  ${id}  ${error}`),
    ]);
  },
});
