import { flatten } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import { count, flag, operand, operands, optional, text, texts, usageError } from "../../inputs.ts";
import { renderChanges, viewInputs, viewParams } from "../../render/changes.ts";
import { renderConflicts } from "../../render/conflicts.ts";
import { objectPrinter } from "../../render/object.ts";
import { asFiles, needsCopy } from "../../streams.ts";
import { dim, quoted, red } from "../../style.ts";

export const setup = defineCommand({
  summary: "Make git merge and compare songs through Muse",
  inputs: {
    directory: optional("[folder]", "in the git repository; here by default", "folder"),
    code: flag("--code", "source files too"),
    local: flag("--local", "for this clone only, without changing .gitattributes"),
  },
  inClient: always,
  async run(params, cli) {
    const result = await cli.call("git.setup", { ...params, search_path: cli.env.PATH });
    cli.show(result, ({ extensions, attributes, shared, changed }) => [
      `git now merges and compares these through Muse: ${extensions.join(" ")}`,
      shared && changed && dim(`Commit ${attributes}. Everyone else then runs \`muse git setup\` once in their clone.`),
    ]);
  },
});

export const mergeFile = defineCommand({
  summary: "Merge three versions of a file into ours, with no repository, as a merge driver of git's does",
  inputs: {
    base: operand("<base>", "the common ancestor, which git calls %O", "file"),
    ours: operand("<ours>", "our version, %A, which the result replaces", "file"),
    theirs: operand("<theirs>", "their version, %B", "file"),
    named: optional("[path]", "the same as --path"),
    path: text("--path <name>", "the file's real name, %P, which tells its type"),
    labels: texts("-L, --label <label>", "what to call our side; given again, their side"),
    marker_size: count("--marker-size <n>", "the length of conflict markers, %L; 7 by default"),
    stream: flag("-p, --stdout", "print the result, and change no file"),
    takeOurs: flag("--ours", "settle each clash with our side"),
    takeTheirs: flag("--theirs", "settle each clash with their side"),
    union: flag("--union", "settle each clash by keeping both"),
  },
  inClient: ({ base, ours, theirs }, cwd) => [base, ours, theirs].some((typed) => needsCopy(cwd, typed)),
  async run({ base, ours, theirs, named, path = named ?? ours, labels, takeOurs, takeTheirs, union, ...params }, cli) {
    const [favour, other] = ([takeOurs && "ours", takeTheirs && "theirs", union && "union"] as const).filter(
      (one) => one !== undefined,
    );
    if (other !== undefined) throw usageError("Give one of --ours, --theirs and --union.");
    if (params.stream && cli.json) throw usageError("--stdout prints the file, and so cannot print JSON.");
    if (!params.stream && needsCopy(cli.cwd, ours)) throw usageError(`${ours} cannot be replaced.`, "Give --stdout.");
    const sides = { our_label: labels[0], their_label: labels.slice(1).at(-1) };
    const result = await asFiles(cli, { base, ours, theirs }, (files) =>
      cli.call("merge-file", { ...params, ...files, ...sides, path, favour }, { onOutput: objectPrinter(cli) }),
    );
    if (result.conflicts.length > 0) cli.exitCode = 1;
    if (cli.json) return cli.show(result, () => null);
    const advice = result.conflict_details.some(({ markers, clashes }) => !markers && clashes.length > 0);
    const lines = result.conflicts.length > 0 && [
      red("Muse found conflicts:"),
      renderConflicts(result, false),
      advice && dim(`${quoted(path)} holds all other edits of both sides, and our side of each clash.`),
    ];
    for (const line of flatten(lines)) cli.output.printError(line);
  },
});

export const diffFile = defineCommand({
  summary: "Compare two files, with no repository, as an external diff of git's does",
  inputs: {
    words: operands("<files...>", "the old file and the new, or the 7 or 9 arguments that git passes", "file"),
    path: text("--path <name>", "the file's real name, which tells its type"),
    stat: flag("--stat", "one line"),
    exitCode: flag("--exit-code", "exit with 1 if the files differ"),
    ...viewInputs,
  },
  inClient: ({ words }, cwd) =>
    words.length === 1 || (words.length === 2 && words.some((typed) => needsCopy(cwd, typed))),
  async run({ words, path, stat, exitCode, ...view }, cli) {
    // git passes the path alone for a file that is in conflict.
    if (words.length === 1 && cli.env.GIT_DIFF_PATH_COUNTER)
      return cli.print(`* Unmerged path ${quoted(words.join())}`);
    const { old_file, new_file, ...names } = readDiffArguments(words);
    const result = await asFiles(cli, { old_file, new_file }, (files) =>
      cli.call("diff-file", { ...names, ...files, ...(path && { path }), stat, ...viewParams(view) }),
    );
    if (exitCode && result.files.length > 0) cli.exitCode = 1;
    cli.show(result, () => renderChanges(result, { ...view, stat }), { verbatim: true });
  },
});

function readDiffArguments(words: readonly string[]) {
  const [first = "", second = "", , old_mode, new_file = "", , new_mode, newPath = first] = words;
  if (words.length === 2) return { old_file: first, new_file: second, path: second === "/dev/null" ? first : second };
  if (words.length >= 7 && words.length <= 9)
    return { old_file: second, new_file, old_mode, new_mode, old_path: first, path: newPath };
  throw usageError("Name two files: the old one, then the new.", "See `muse diff-file --help`.");
}
