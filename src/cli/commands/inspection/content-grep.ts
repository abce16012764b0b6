import { defineCommand } from "../../command.ts";
import { flag, optional, pathsAfterDashes, text, usageError } from "../../inputs.ts";
import { green, magenta, quoted } from "../../style.ts";

export const contentGrep = defineCommand({
  summary: "Search the text files of a commit; exits with 1 if nothing matches",
  inputs: {
    regex: optional("[regex]", "the same as --pattern"),
    paths: pathsAfterDashes("only these files, folders or globs"),
    pattern: text("-p, --pattern <regex>", "a regular expression, in Python's spelling"),
    ref: text("-r, --ref <revision>", "the commit to search; HEAD by default", "revision"),
    ignore_case: flag("-i, --ignore-case", "match in any letter case"),
    files_only: flag("-l, --files-only", "print only the paths"),
    count: flag("-c, --count", "print how many lines match in each file"),
  },
  async run({ regex, pattern = regex, ...params }, cli) {
    if (pattern === undefined) throw usageError("There is no pattern to search for.", "Give one with --pattern.");
    if (regex !== undefined && regex !== pattern) throw usageError("Give one pattern.", "Put -- before any paths.");
    const files = await cli.call("content-grep", { pattern, ...params });
    if (files.length === 0) cli.exitCode = 1;
    const render = () =>
      files.map(({ path, match_count, matches }) => {
        const name = magenta(quoted(path));
        if (params.files_only) return name;
        if (params.count) return `${name}:${match_count}`;
        return matches.map(({ line_number, text }) => `${name}:${green(String(line_number))}:${text}`);
      });
    cli.show(files, render, { verbatim: true });
  },
});
