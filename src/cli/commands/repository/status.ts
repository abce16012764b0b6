import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag } from "../../inputs.ts";
import { howToResolve, renderConflicts } from "../../render/conflicts.ts";
import { renderSymbolEdit } from "../../render/symbols.ts";
import { bold, dim, green, nameLines, plural, quoted, red, yellow } from "../../style.ts";

type Status = Result<"status">;

const MAX_SYMBOLS = 30;

export const status = defineCommand({
  summary: "Show how the working tree differs from HEAD",
  inputs: {
    short: flag("-s, --short", "one line a file"),
    porcelain: flag("--porcelain", "the branch, then one line a file, in a form that will not change"),
    branch: flag("-b, --branch", "print only the branch"),
    ignored: flag("--ignored", "also list ignored paths, each with its rule"),
    symbols: flag("--symbols", "wait for the changed symbols, which otherwise show once they are known"),
    rescan: flag("--rescan", "look at every file, to find writes that raise no event"),
  },
  async run({ short, porcelain, branch, ...params }, cli) {
    cli.show(await cli.call("status", params), (result) => {
      const heading = `## ${result.branch ?? "HEAD (no branch)"}`;
      if (porcelain) return [heading, !branch && renderShort(result, true)];
      if (short) return [branch && heading, renderShort(result, false)];
      return branch ? renderBranch(result) : renderLong(result, params.symbols === true);
    });
  },
});

function renderBranch({ branch, head }: Status): string {
  return branch === null ? `HEAD detached at ${shortId(head)}` : `On branch ${bold(branch)}`;
}

/** While anything is staged there are two columns, as in git: the stage, then the working tree. */
function renderShort(result: Status, porcelain: boolean): Lines {
  const { unstaged, untracked = [], conflicts } = result;
  const codes = new Map<string, string>();
  const mark = (paths: readonly string[], code: string) => {
    for (const path of paths) codes.set(path, code);
  };
  const pad = porcelain || unstaged !== undefined ? " " : "";
  if (unstaged === undefined || porcelain) {
    mark(result.modified, `${pad}M`);
    mark(result.added, `${pad}A`);
    mark(result.deleted, `${pad}D`);
  } else {
    for (const [path, { mode }] of Object.entries(result.staged)) codes.set(path, `${mode} `);
    for (const [path, kind] of Object.entries(unstaged))
      codes.set(path, `${codes.get(path)?.[0] ?? " "}${kind === "deleted" ? "D" : "M"}`);
    mark(
      untracked.filter((path) => !codes.has(path)),
      "??",
    );
  }
  mark(conflicts, `${pad}U`);
  mark(result.ignored?.map(({ path }) => path) ?? [], `${pad}!`);
  const paint = (code: string) => {
    if (porcelain) return code;
    if (/[DU]/.test(code)) return red(code);
    return code.includes("M") ? yellow(code) : green(code);
  };
  return [...codes].map(([path, code]) => `${paint(code)} ${quoted(path)}`);
}

function fewOf(lines: readonly string[], all: boolean): readonly string[] {
  if (all || lines.length <= MAX_SYMBOLS) return lines;
  return [...lines.slice(0, MAX_SYMBOLS), dim(`and ${lines.length - MAX_SYMBOLS} more; --symbols lists all`)];
}

function renderLong(result: Status, allSymbols: boolean): Lines {
  const { operation, conflicts, unstaged, upstream, ahead, behind } = result;
  const section = (title: string, lines: readonly string[]) =>
    lines.length > 0 && ["", `${title}:`, lines.map((line) => `  ${line}`)];
  const elsewhere = new Set([...conflicts, ...Object.entries(result.renamed).flat()]);
  const files = (title: string, paths: readonly string[], paint: (path: string) => string) => {
    const listed = elsewhere.size === 0 ? paths : paths.filter((path) => !elsewhere.has(path));
    return listed.length > 0 && ["", `${title}:`, nameLines(listed, (path) => `  ${paint(path)}`)];
  };
  const distance = [
    ahead > 0 && `${plural(ahead, "commit")} ahead of`,
    behind > 0 && `${plural(behind, "commit")} behind`,
  ].filter(Boolean);
  return [
    renderBranch(result),
    result.head === null && "No commits yet",
    distance.length > 0 && `${distance.join(" and ")} ${upstream}/${result.branch}`,
    operation !== null && yellow(`A ${operation === "stash" ? "stash pop" : operation} is in progress.`),
    operation === "rebase" && dim("The branch has not moved yet, so commits still to be replayed show as undone."),
    operation !== null &&
      operation !== "bisect" &&
      conflicts.length === 0 &&
      dim(`No conflict is left. Run \`muse ${operation} --continue\`.`),
    operation !== null && conflicts.length > 0 && ["", "Conflicts:", renderConflicts(result), howToResolve(operation)],
    unstaged === undefined
      ? [
          files("Modified", result.modified, yellow),
          files("Added", result.added, green),
          files("Deleted", result.deleted, red),
          section(
            "Renamed",
            Object.entries(result.renamed).map(([from, to]) => yellow(`${quoted(from)} -> ${quoted(to)}`)),
          ),
        ]
      : [
          section(
            "Staged",
            Object.entries(result.staged).map(([path, { mode }]) => green(`${mode} ${quoted(path)}`)),
          ),
          section(
            "Not staged",
            Object.entries(unstaged).map(([path, kind]) => red(`${kind === "deleted" ? "D" : "M"} ${quoted(path)}`)),
          ),
          section("Untracked", (result.untracked ?? []).map(quoted)),
        ],
    result.symbols !== null && [
      section("Symbols", fewOf(result.symbols.changes.map(renderSymbolEdit), allSymbols)),
      section(
        "No longer referenced",
        fewOf(
          result.symbols.unreferenced.map(({ kind, address }) => `${kind} ${quoted(address)}`),
          allSymbols,
        ),
      ),
      section(
        "Not read as code",
        fewOf(
          result.symbols.unreadable.map(({ path, reason }) => `${quoted(path)} ${dim(`(${reason})`)}`),
          allSymbols,
        ),
      ),
    ],
    section(
      "Skipped",
      result.skipped.map(({ path, reason }) => `${quoted(path)} ${dim(`(${reason})`)}`),
    ),
    section(
      "Ignored",
      result.ignored?.map(({ path, pattern, source }) => `${quoted(path)} ${dim(`(${source}: ${pattern})`)}`) ?? [],
    ),
    result.clean && operation === null && ["", "Nothing to commit, working tree clean"],
  ];
}
