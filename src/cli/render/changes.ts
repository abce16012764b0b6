import type { ChangeReport, FileReport } from "../../rpc/shapes.ts";
import type { Cli, Lines } from "../cli.ts";
import type { Values } from "../command.ts";
import { count, flag, unabbreviated } from "../inputs.ts";
import { bold, cyan, dim, green, quoted, red, table, yellow } from "../style.ts";
import { areHunksExact, withByteOrderMark } from "./patch-bytes.ts";

export interface View {
  readonly stat?: boolean;
  readonly text?: boolean;
  readonly detail?: boolean;
}

/** The flags of every command that shows changes. `--stat` is not among them, because its short form varies. */
export const viewInputs = {
  text: flag("--text", "show lines, even where a plugin can describe the change"),
  detail: flag("--detail", "list each edit, without summing up wholesale ones"),
  context_lines: count("-U, --unified <n>", "unchanged lines around each hunk; 3 by default"),
  allSpace: unabbreviated(flag("-w, --ignore-all-space", "ignore white space when comparing lines")),
  spaceAmount: unabbreviated(flag("-b, --ignore-space-change", "ignore changes in the amount of white space")),
};

/** What those flags ask of the daemon. */
export function viewParams({ context_lines, allSpace, spaceAmount }: Values<typeof viewInputs>) {
  return { context_lines, ignore_space: allSpace ? ("all" as const) : spaceAmount && ("amount" as const) };
}

const LETTERS = { added: green("A"), removed: red("D"), modified: yellow("M"), renamed: cyan("R") };
const BAR_WIDTH = 40;
const LINK_MODE = "120000";

const nameOf = ({ path, old_path }: FileReport) =>
  old_path === null ? quoted(path) : `${quoted(old_path)} -> ${quoted(path)}`;

export function renderChanges(report: ChangeReport, view: View): Lines {
  if (view.stat) return report.files.length > 0 && [renderStat(report.files), ` ${report.summary}`];
  return report.files.map((file) => [
    showsMeaning(file, view) && renderMeaning(file, view),
    showsPatch(file, view) && renderPatch(file),
  ]);
}

const showsMeaning = ({ meaning, binary }: FileReport, view: View) => meaning !== null && (binary || !view.text);

/** Whether a file's line diff follows its summary. It does for source code, but not for the XML of a score. */
const showsPatch = (file: FileReport, view: View) =>
  !showsMeaning(file, view) || (file.meaning?.domain === "code" && !file.binary);

/**
 * Warns when redirected output is an incomplete patch. `patch` would apply its hunks, and silently skip the other
 * files.
 */
export function warnOfPartialPatch(cli: Cli, { files }: ChangeReport, view: View): void {
  const hasPatch = (file: FileReport) => !file.binary && showsPatch(file, view);
  if (cli.json || cli.output.terminal.stdout || !files.some(hasPatch)) return;
  const warn = (these: readonly FileReport[], words: (names: string) => string) => {
    const [first] = these;
    const others = these.length > 1 ? ` and ${these.length - 1} more` : "";
    if (first !== undefined) cli.warn(`${words(quoted(first.path) + others)} \`muse bundle create\` carries any file.`);
  };
  warn(
    files.filter((file) => !hasPatch(file)),
    (names) => `As a patch, this lacks the change to ${names}.`,
  );
  warn(
    files.filter((file) => hasPatch(file) && !areHunksExact(file)),
    (names) => `As a patch, this will not apply to ${names}: the lines are shown in another encoding.`,
  );
}

export function renderNames({ files }: ChangeReport, withStatus: boolean): Lines {
  return files.map(({ status, path, old_path }) =>
    withStatus ? [LETTERS[status], ...[old_path ?? [], path].flat().map(quoted)].join("\t") : quoted(path),
  );
}

function renderStat(files: readonly FileReport[]): Lines {
  const most = files.reduce((max, file) => Math.max(max, file.insertions + file.deletions), BAR_WIDTH);
  const bar = (lines: number, sign: string) => sign.repeat(Math.ceil((lines * BAR_WIDTH) / most));
  const sizeOf = ({ meaning, binary, insertions, deletions }: FileReport) =>
    meaning?.summary ??
    (binary ? "binary" : `${insertions + deletions} ${green(bar(insertions, "+"))}${red(bar(deletions, "-"))}`);
  return table(files.map((file) => [` ${LETTERS[file.status]} ${nameOf(file)}`, `| ${sizeOf(file)}`]));
}

function renderMeaning(file: FileReport, view: View): Lines {
  const { summary = "", lines = [], detail = [] } = file.meaning ?? {};
  return [
    `${LETTERS[file.status]} ${bold(nameOf(file))}  ${dim(summary)}`,
    modeChange(file).map((line) => `    ${line}`),
    (view.detail ? detail : lines).map((line) => `    ${colourBySign(line)}`),
  ];
}

/** In git's format, so that `patch` and `git apply` take it. */
function renderPatch(file: FileReport): Lines {
  if (file.old_id !== null && file.new_id !== null && file.old_symlink !== file.new_symlink)
    return halvesOf(file).map(renderPatch);
  const { path, old_path, status, binary, hunks, notice } = file;
  const [a, b] = [quoted(`a/${old_path ?? path}`), quoted(`b/${path}`)];
  const [older, newer] = [status === "added" ? "/dev/null" : a, status === "removed" ? "/dev/null" : b];
  const label = (name: string) => (name.includes(" ") ? `${name}\t` : name);
  const header = [
    `diff --git ${a} ${b}`,
    ...(status === "added" ? [`new file mode ${file.new_symlink ? LINK_MODE : modeOf(file.new_executable)}`] : []),
    ...(status === "removed"
      ? [`deleted file mode ${file.old_symlink ? LINK_MODE : modeOf(file.old_executable)}`]
      : []),
    ...modeChange(file),
    // `patch` removes an empty file only where this line names git's id of the empty blob.
    ...(status === "removed" && !binary && hunks.length === 0 ? ["index e69de29..0000000"] : []),
    // `patch` changes a link only where this line gives its mode. It does not look at the ids.
    ...(file.old_symlink && file.new_symlink && hunks.length > 0 ? [`index 1111111..2222222 ${LINK_MODE}`] : []),
    ...(old_path === null ? [] : [`rename from ${quoted(old_path)}`, `rename to ${quoted(path)}`]),
    ...(hunks.length > 0 ? [`--- ${label(older)}`, `+++ ${label(newer)}`] : []),
  ];
  return [
    notice !== null && dim(`# ${quoted(path)}: ${notice}`),
    header.map(bold),
    binary && `Binary files ${older} and ${newer} differ`,
    withByteOrderMark(file).map(renderHunk),
  ];
}

/** A patch turns a file into a link, or back, by removing the one and adding the other. */
function halvesOf(file: FileReport): FileReport[] {
  const half = { ...file, old_path: null, old_executable: null, new_executable: null };
  const { old_executable, new_executable, hunks } = file;
  const [removal, addition] = [hunks.filter((hunk) => hunk.old_lines > 0), hunks.filter((hunk) => hunk.new_lines > 0)];
  return [
    {
      ...half,
      status: "removed",
      path: file.old_path ?? file.path,
      new_id: null,
      new_symlink: false,
      old_executable,
      hunks: removal,
    },
    { ...half, status: "added", old_id: null, old_symlink: false, new_executable, hunks: addition },
  ];
}

export function renderHunk({ old_start, old_lines, new_start, new_lines, lines }: FileReport["hunks"][number]): Lines {
  const range = (start: number, count: number) => (count === 1 ? `${start}` : `${start},${count}`);
  return [cyan(`@@ -${range(old_start, old_lines)} +${range(new_start, new_lines)} @@`), lines.map(colourBySign)];
}

const modeOf = (executable: boolean | null) => (executable ? "100755" : "100644");

function modeChange({ old_executable: before, new_executable: after }: FileReport): string[] {
  return before === null || after === null || before === after
    ? []
    : [`old mode ${modeOf(before)}`, `new mode ${modeOf(after)}`];
}

function colourBySign(line: string): string {
  if (line.startsWith("+")) return green(line);
  if (line.startsWith("-")) return red(line);
  return line.startsWith("~") ? yellow(line) : line;
}
