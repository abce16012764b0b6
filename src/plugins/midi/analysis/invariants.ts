import { ScaleType } from "tonal";
import * as z from "zod";
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { pitchName } from "../../../common/pitch-name.ts";
import type { OperationContext } from "../../../core/context/operation-context.ts";
import { type CheckOptions, checkInvariants, type Finding, type Invariants } from "../../../core/invariants/check.ts";
import { paramsOf, type Rule } from "../../../core/invariants/rules.ts";
import { musicIn, type Scope, scopeIn } from "../evolution/versions.ts";
import type { Note } from "../model/notes.ts";
import { keyFor, nameOfKey, pitchClass, stepsOf } from "./key.ts";
import { endOfNote, type Piece } from "./piece.ts";
import { Digests } from "./source.ts";
import { best } from "./statistics.ts";
import { faultsOf } from "./voice-leading.ts";

interface Breach {
  readonly bar: number;
  readonly notes: readonly Note[];
  readonly description: string;
}

type Files = readonly { readonly path: string; readonly piece: Piece }[];

/** Reads a rule's parameters first, so that a mistake in them shows even where there are no files. */
type RuleType = (rule: Rule) => (piece: Piece) => Breach[];

const maxPolyphony: RuleType = (rule) => {
  const { max_simultaneous: most } = paramsOf(rule, { max_simultaneous: z.int().min(1).default(8) });
  return (piece) => {
    const notes = piece.pitched.filter(({ duration }) => duration > 0);
    const ends = Float64Array.from(notes, endOfNote).sort();
    let ended = 0;
    const crowded = notes.flatMap((note, at) => {
      while ((ends[ended] ?? Infinity) <= note.start) ended++;
      return at + 1 - ended > most ? { note, sounding: at + 1 - ended } : [];
    });
    return [...groupBy(crowded, ({ note }) => piece.barOf(note.start))].map(([bar, group]) => ({
      bar,
      notes: group.map(({ note }) => note),
      description: `${best(group, ({ sounding }) => sounding)?.sounding} notes sound at once, over the limit of ${most}`,
    }));
  };
};

const pitchRange: RuleType = (rule) => {
  const pitch = z.int().min(0).max(127);
  const { min_pitch: low, max_pitch: high } = paramsOf(rule, {
    min_pitch: pitch.default(0),
    max_pitch: pitch.default(127),
  });
  return (piece) =>
    piece.pitched
      .filter((note) => note.pitch < low || note.pitch > high)
      .map((note) => ({
        bar: piece.barOf(note.start),
        notes: [note],
        description: `${pitchName(note.pitch)} is outside ${pitchName(low)} to ${pitchName(high)}`,
      }));
};

const keyConsistency: RuleType = (rule) => {
  const params = paramsOf(rule, { threshold: z.number().min(0).max(1).default(0.15), key: z.string().optional() });
  return (piece) => {
    const key = keyFor(piece, params.key);
    if (key === null) return [];
    // A minor key has its raised sixth and seventh as well.
    const scales = key.mode === "major" ? ["major"] : ["minor", "melodic minor"];
    const steps = new Set(scales.flatMap((name) => stepsOf(ScaleType.get(name).chroma)));
    const notes = piece.pitched.filter(({ pitch }) => !steps.has(pitchClass(pitch - key.tonic)));
    if (notes.length <= piece.pitched.length * params.threshold) return [];
    const description = `the first of ${notes.length} notes outside ${nameOfKey(key)}, out of ${piece.pitched.length}`;
    return [{ bar: piece.barOf(notes[0]?.start ?? 0), notes, description }];
  };
};

const noParallelFifths: RuleType = (rule) => {
  paramsOf(rule, {});
  return (piece) =>
    faultsOf(piece)
      .filter(({ issue_type }) => issue_type === "parallel_fifths")
      .map(({ notes, description }) => ({
        bar: piece.barOf(defined(notes[0]).start),
        notes,
        description: `parallel fifths, ${description}`,
      }));
};

/** What a MIDI finding carries through the neutral check, besides its address and description. */
const placeSchema = z.object({ bar: z.int(), addresses: z.array(z.string()) });

function onEachFile(type: RuleType) {
  return (files: Files, rule: Rule): (Finding & z.output<typeof placeSchema>)[] => {
    const check = type(rule);
    return files.flatMap(({ path, piece }) =>
      check(piece).map(({ bar, notes, description }) => ({
        address: path,
        description: `bar ${bar}: ${description}`,
        bar,
        addresses: notes.map(({ pitch, start }) => `${pitchName(pitch)} at ${piece.meter.describe(start)}`),
      })),
    );
  };
}

export function midiInvariants(scope: Scope = {}): Invariants<Files> {
  return {
    domain: "midi",
    defaults: ["max_polyphony", "pitch_range"].map((name) => ({
      name,
      rule_type: name,
      severity: "warning",
      params: {},
    })),
    async read(ctx, tree) {
      const { selects, selection, requireNotes } = scopeIn(ctx, scope, [tree]);
      const pieces = new Digests(ctx, selection, (piece) => piece);
      const files = [];
      for (const [path, id] of musicIn(tree, selects)) {
        const piece = await pieces.of(id, path);
        if (piece !== null) files.push({ path, piece });
      }
      requireNotes(files.some(({ piece }) => piece.notes.length > 0));
      return files;
    },
    types: {
      max_polyphony: onEachFile(maxPolyphony),
      pitch_range: onEachFile(pitchRange),
      key_consistency: onEachFile(keyConsistency),
      no_parallel_fifths: onEachFile(noParallelFifths),
    },
    timesChecked: (files) => files.length,
  };
}

export async function checkMidi(ctx: OperationContext, options: CheckOptions & Scope) {
  const { violations, ...report } = await checkInvariants(ctx, midiInvariants(options), options);
  return {
    ...report,
    violations: violations.map(({ address, ...rest }) => ({ ...rest, track: address, ...placeSchema.parse(rest) })),
  };
}
