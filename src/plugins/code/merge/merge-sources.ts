import type { Clash, Merged, MergeOptions, Strategy } from "../../../core/plugin-api/contract.ts";
import { mergeText } from "../../../core/text/merge-text.ts";
import { encodeText } from "../../../core/text/text.ts";
import { identityOf, printOf } from "../parsing/outline.ts";
import { readSource, type SourceFile, textOf } from "../parsing/source-file.ts";
import { accountsForEveryLine, newFaults, revivedDefinitions } from "./checks.ts";
import { crossedEdits } from "./crossed-edits.ts";
import { itemsOf } from "./items.ts";
import { type Dispute, mergeLines, mergeScope } from "./symbol-merge.ts";
import { mapThree, type Three } from "./three.ts";

const LABELS = { ours: "ours", theirs: "theirs" };

/** Turns disputes into clashes, unless the user's pick or a rule settles them. */
class Referee {
  readonly open = new Map<string, Clash>();
  /** Whether any text was dropped or doubled on purpose. */
  overruled = false;

  constructor(private readonly options: MergeOptions) {}

  #clashOf({ symbol, description, dimension }: Dispute): Clash {
    const { path } = this.options;
    const name = symbol === null ? "" : identityOf(symbol);
    const byKind = symbol?.imported ? "imports" : symbol?.kind === "variable" ? "variables" : "symbols";
    return {
      id: printOf([name]).slice(0, 8),
      dimension: dimension ?? (symbol === null ? "structure" : byKind),
      address: symbol === null ? path : `${path}::${symbol.key}`,
      description,
    };
  }

  verdictOn(dispute: Dispute): Strategy {
    const { id, dimension } = this.#clashOf(dispute);
    const verdict = this.options.choices.get(id) ?? this.options.strategyFor(dimension);
    return verdict === "manual" ? "auto" : verdict;
  }

  report(dispute: Dispute): void {
    const clash = this.#clashOf(dispute);
    if (!this.open.has(clash.id)) this.open.set(clash.id, clash);
  }

  readonly judge = (dispute: Dispute): Strategy => {
    const verdict = this.verdictOn(dispute);
    if (verdict === "auto") this.report(dispute);
    else this.overruled = true;
    return verdict;
  };
}

/**
 * Merges by line first, and then by symbol. Anything that is still in doubt goes back to the line merge and its
 * markers.
 */
export async function mergeSources(
  base: SourceFile | null,
  ours: SourceFile,
  theirs: SourceFile,
  options: MergeOptions,
): Promise<Merged<SourceFile>> {
  const files = { base: base ?? (await readSource(new Uint8Array(), options.path)), ours, theirs };
  const byLines = mergeText(files.base.bytes, ours.bytes, theirs.bytes, { labels: LABELS });
  if (byLines === null) return { state: null, clashes: [] };
  const referee = new Referee(options);
  // A result past the size limit cannot be checked, and is left to the line merge.
  const read = (bytes: Uint8Array) => readSource(bytes, options.path).catch(() => null);
  const conflict = (disputes: readonly Dispute[]) => {
    for (const dispute of disputes) referee.report(dispute);
    return { state: null, clashes: [...referee.open.values()] };
  };

  if (byLines.conflictLines.length === 0) {
    const state = await read(byLines.bytes);
    const faults = state === null ? [] : [...newFaults(files, state), ...revivedDefinitions(files, state)];
    if (faults.length === 0) return { state, clashes: [] };
    const verdicts = faults.map((fault) => referee.verdictOn(fault));
    const open = faults.filter((_, at) => verdicts[at] === "auto" || verdicts[at] === "union");
    if (open.length > 0) return conflict(open);
    // Such a fault belongs to no symbol, so picking a side means taking that side's whole file.
    if (faults[0]?.symbol === null) return { state: verdicts[0] === "theirs" ? theirs : ours, clashes: [] };
  }

  const { lines, encode } = alignedLines(files, byLines.bytes);
  const wholeFile = { symbol: null, description: "changed on both sides" };
  const itemsIn = (side: keyof Three<unknown>) => itemsOf(lines[side], 1, files[side].outline.members);
  // With a syntax error the outline cannot be trusted, and without a base the two files have nothing in common.
  const bySymbol = base !== null && [base, ours, theirs].every(({ outline }) => outline.errorLines.length === 0);
  let merged = bySymbol
    ? mergeScope({ base: itemsIn("base"), ours: itemsIn("ours"), theirs: itemsIn("theirs") }, null, referee.judge)
    : mergeLines(lines, () => referee.judge(wholeFile));
  if (referee.open.size > 0) return conflict([]);
  if (!referee.overruled && !accountsForEveryLine(lines, merged)) {
    merged = mergeLines(lines, () => referee.judge(wholeFile));
    if (referee.open.size > 0) return conflict([]);
  }
  const state = await read(encode(merged));
  if (state === null) return conflict([wholeFile]);
  const faults = [...newFaults(files, state), ...(referee.overruled ? [] : crossedEdits(files, state))];
  if (faults.length === 0) return { state, clashes: [] };
  // Merging by symbol produced a fault. If the user picks a side for it, that side wins the conflicting lines.
  const picked = faults.map((fault) => referee.verdictOn(fault)).find((side) => side === "ours" || side === "theirs");
  const fallback = picked && (await read(encode(mergeLines(lines, () => picked))));
  return fallback && newFaults(files, fallback).length === 0 ? { state: fallback, clashes: [] } : conflict(faults);
}

/** The versions with the line ends that the line merge chose, and each with its last line ended. */
function alignedLines(files: Three<SourceFile>, byLines: Uint8Array) {
  const model = textOf(byLines);
  const given = mapThree(files, ({ bytes }) => textOf(bytes).lines);
  const ends = new Set(model.lines.flatMap((line) => /\r?\n$/.exec(line)?.[0] ?? []));
  const [end = "\n"] = ends;
  const ended = mapThree(given, (lines) => lines.at(-1)?.endsWith("\n") ?? true);
  const align = (line: string) =>
    !line.endsWith("\n") ? line + end : ends.size > 1 ? line : line.replace(/\r?\n$/, end);
  return {
    lines: mapThree(given, (lines) => lines.map(align)),
    encode(lines: readonly string[]): Uint8Array {
      const text = lines.join("");
      const keepEnd = ended.ours === ended.base ? ended.theirs : ended.ours;
      return encodeText({ lines: [keepEnd ? text : text.replace(/\r?\n$/, "")], encoding: model.encoding });
    },
  };
}
