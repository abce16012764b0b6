import { withoutHeader } from "../disk/stand-in.ts";
import type { EntryKind } from "../model/entry-kind.ts";
import { type Entry, sameEntry } from "../model/tree.ts";
import type { DomainPlugin, Merged, Side, Strategy } from "../plugin-api/contract.ts";
import { type Domains, MAX_PARSED_BYTES, parseBlob } from "../plugin-api/domains.ts";
import { mergeStates } from "../plugin-api/merge-states.ts";
import type { Conflict } from "../repository/merge-state.ts";
import type { Blobs } from "../store/blobs.ts";
import { isLink, writeFileContent } from "../store/blobs.ts";
import type { Task } from "../task.ts";
import { mergeText } from "../text/merge-text.ts";
import { type Rule, rulesFor, strategyFor } from "./attributes.ts";
import { conflictAt, type Versions } from "./conflict.ts";

export interface MergeContext {
  readonly blobs: Blobs;
  readonly domains: Domains;
  readonly task: Task;
  readonly rules: readonly Rule[];
  /** What conflict markers call the sides. */
  readonly labels: Readonly<Record<Side, string>>;
  /** What descriptions and buttons call them. Unlike a label, this names our branch and not HEAD. */
  readonly names: Readonly<Record<Side, string>>;
  /**
   * Whether `ours` and `manual` rules also hold back a change that only the incoming side made. This is true when a
   * branch is merged. In a rebase, revert or stash pop it would drop the user's own work.
   */
  readonly guardsIncoming: boolean;
  /** The side that wins each clash inside a file. A removal against an edit still conflicts. */
  readonly favour?: Side;
  readonly markerSize?: number;
  /** Passes on what a plugin has to say about a file that it merged. A preview has none. */
  readonly notify?: (sentences: string) => void;
}

export interface FileOutcome {
  readonly entry: Entry | null;
  readonly conflict?: Conflict;
  /** The strategy that decided, where a rule picked a whole version. */
  readonly settledBy?: Strategy;
}

/** Merges the three versions of one file. `choices` settles single clashes that the plugin finds. */
export async function mergeFile(
  context: MergeContext,
  versions: Versions,
  choices: Conflict["choices"] = [],
): Promise<FileOutcome> {
  const { path, base, ours, theirs } = versions;
  if (sameEntry(ours, theirs) || sameEntry(base, theirs)) return { entry: ours };
  const rules = rulesFor(context.rules, path);
  const plugin = rules.length > 0 || !sameEntry(base, ours) ? await context.domains.pluginFor(path) : null;
  // A rule for one dimension must get its turn before a later rule for the whole file does.
  const byDimension = plugin !== null && base && ours && theirs && (rules[0]?.dimension ?? "*") !== "*";
  const wholeFile = strategyFor(rules, "*");
  const oneSided = sameEntry(base, ours);

  if (oneSided && (!context.guardsIncoming || byDimension || (wholeFile !== "ours" && wholeFile !== "manual"))) {
    return { entry: theirs && { id: theirs.id, kind: mergeKind(versions) } };
  }
  const byRule = settleByRule(wholeFile, versions);
  if (byRule !== null && !byDimension) return byRule;
  if (ours === null || theirs === null) {
    if (wholeFile === "union") return { entry: ours ?? theirs, settledBy: "union" };
    const [deleter, editor] = ours === null ? (["ours", "theirs"] as const) : (["theirs", "ours"] as const);
    const description = `deleted in ${context.labels[deleter]}, changed in ${context.labels[editor]}`;
    return { entry: ours ?? theirs, conflict: conflictAt(versions, { kind: "edit-delete", description }) };
  }

  const entryFor = (id: string) => ({ id, kind: mergeKind(versions) });
  if (ours.id === theirs.id || base?.id === theirs.id) return { entry: entryFor(ours.id) };
  if (base?.id === ours.id) return { entry: entryFor(theirs.id) };
  const conflict = (facts: Partial<Conflict>) =>
    conflictAt(versions, {
      kind: base === null ? "add-add" : "content",
      description: base === null ? "added on both sides with different content" : "changed on both sides",
      choices,
      ...facts,
    });

  const favoured = context.favour && { entry: entryFor({ ours, theirs }[context.favour].id) };
  // Half of one target and half of another would lead nowhere.
  if (isLink(context.blobs, ours) || isLink(context.blobs, theirs)) {
    const description = `${conflict({}).description}, and is a symlink on at least one`;
    return byRule ?? favoured ?? { entry: ours, conflict: conflict({ description }) };
  }
  const merged = plugin && (await mergeByPlugin(context, plugin, { path, base, ours, theirs }, rules, choices));
  const clashes = [...(merged?.clashes ?? [])];
  if (plugin && merged && merged.state !== null) {
    const entry = entryFor(writeFileContent(context.blobs, await plugin.serialize(merged.state)));
    if (merged.notice && choices.length === 0) context.notify?.(`${path} was merged by content. ${merged.notice}`);
    return clashes.length === 0 ? { entry } : { entry, conflict: conflict({ clashes }) };
  }
  if (byRule !== null && !merged) return byRule;
  const text = plugin?.schema.lineMerge === false ? null : mergeLines(context, versions, wholeFile === "union");
  if (text === null) {
    const description = `${conflict({}).description}, and cannot be merged by content`;
    return favoured ?? { entry: ours, conflict: conflict({ clashes, description }) };
  }
  const entry = entryFor(writeFileContent(context.blobs, text.bytes));
  const markers = text.conflictLines.length > 0;
  return markers || (clashes.length > 0 && !text.favoured)
    ? { entry, conflict: conflict({ markers, clashes }) }
    : { entry };
}

function settleByRule(strategy: Strategy, versions: Versions): FileOutcome | null {
  if (strategy === "auto" || strategy === "union") return null;
  if (strategy !== "manual") return { entry: versions[strategy], settledBy: strategy };
  const conflict = conflictAt(versions, { kind: "manual", description: "held back for you to choose a side" });
  return { entry: versions.ours ?? versions.theirs, conflict };
}

/** Null where the plugin cannot read one of the versions. */
async function mergeByPlugin(
  { blobs, task, names, favour }: MergeContext,
  plugin: DomainPlugin,
  { path, base, ours, theirs }: Versions & { ours: Entry; theirs: Entry },
  rules: readonly Rule[],
  choices: Conflict["choices"],
): Promise<Merged<unknown> | null> {
  const states = [];
  for (const entry of [base, ours, theirs]) {
    const parsed = entry === null ? { state: null } : await parseBlob(plugin, blobs, entry.id, path);
    if ("unreadable" in parsed) {
      task.warn(`${path} is not merged as ${plugin.name}, since one version cannot be read: ${parsed.unreadable}`);
      return null;
    }
    states.push(parsed.state);
  }
  const picks = new Map(choices);
  const options = {
    path,
    strategyFor: (dimension: string) => strategyFor(rules, dimension, plugin.schema),
    choices: picks,
    names,
  };
  // Settling one clash can uncover another.
  for (;;) {
    const merged = await mergeStates(plugin, states[0], states[1], states[2], options);
    const open = merged.clashes.filter(({ id }) => !picks.has(id));
    if (favour === undefined || open.length === 0) return merged;
    for (const { id } of open) picks.set(id, favour);
  }
}

function mergeLines(
  { blobs, labels, favour, markerSize }: MergeContext,
  { base, ours, theirs }: Versions,
  union: boolean,
) {
  if ([base, ours, theirs].some((entry) => entry !== null && blobs.size(entry.id) > MAX_PARSED_BYTES)) return null;
  const read = (entry: Entry | null) => (entry === null ? Buffer.alloc(0) : withoutHeader(blobs.read(entry.id)));
  return mergeText(read(base), read(ours), read(theirs), { labels, union, favour, markerSize });
}

/** A side whose kind is unknown counts as unchanged. With no base to compare with, an executable wins over a plain file. */
function mergeKind({ base, ours, theirs }: Versions): EntryKind | null {
  const [was, our, their] = [base?.kind ?? null, ours?.kind ?? null, theirs?.kind ?? null];
  if (our === null || their === null) return our ?? their;
  return our === (was ?? "file") ? their : our;
}
