import { Note as Notes } from "tonal";
import type { Commit } from "../../../core/model/commit.ts";
import type { Chord } from "../analysis/harmony.ts";
import { isPitched } from "../analysis/piece.ts";
import type { Note } from "../model/notes.ts";

/** One note in its surroundings. */
export interface Row {
  readonly note: Note;
  readonly beat: number;
  readonly bar: number;
  readonly chord: Chord | null;
  readonly path: string;
  readonly commit: Commit;
}

export type Value = string | number;

export interface Field {
  /** What it is compared with, in words. */
  readonly takes: string;
  /** Only a field of numbers has an order. */
  readonly ordered: boolean;
  /** Null for text that is no value of this field. */
  parse(typed: string): Value | null;
  /** Null where the row has none, and then no comparison holds. */
  read(row: Row): Value | null;
}

const asNumber = (typed: string) => (/^[+-]?(\d+(\.\d*)?|\.\d+)$/.test(typed) ? Number(typed) : null);

const numeric = (read: Field["read"]): Field => ({ takes: "a number", ordered: true, parse: asNumber, read });

const textual = (read: Field["read"]): Field => ({ takes: "text", ordered: false, parse: (typed) => typed, read });

const spelt = (typed: string) => (/^[a-g](##?|bb?)?(-?\d)?$/i.test(typed) ? Notes.get(typed) : null);

const QUALITY = "maj7|min7|dom7|dim7|sus2|sus4|maj|min|dim|aug|5";

export const FIELDS: ReadonlyMap<string, Field> = new Map(
  Object.entries<Field>({
    "note.pitch": {
      ...numeric(({ note }) => (isPitched(note) ? note.pitch : null)),
      takes: "a number or a note such as C4",
      parse: (typed) => asNumber(typed) ?? spelt(typed)?.midi ?? null,
    },
    "note.pitch_class": {
      ...numeric(({ note }) => (isPitched(note) ? note.pitch % 12 : null)),
      takes: "a number or a name such as Eb",
      parse: (typed) => asNumber(typed) ?? (spelt(typed)?.empty === false ? Notes.get(typed).chroma : null),
    },
    "note.velocity": numeric(({ note }) => note.velocity),
    "note.channel": numeric(({ note }) => note.channel),
    "note.duration": numeric(({ note, beat }) => note.duration / beat),
    bar: numeric(({ bar }) => bar),
    track: textual(({ path }) => path),
    "harmony.chord": {
      ...textual(({ chord }) => chord && `${chord.root} ${chord.quality}`),
      takes: "a chord such as Cmaj or Bbdom7",
      parse(typed) {
        const [, root, quality] = new RegExp(`^([A-Ga-g][#b]?)(${QUALITY})$`).exec(typed) ?? [];
        return root === undefined ? null : `${Notes.get(root).chroma} ${quality}`;
      },
    },
    "harmony.quality": {
      ...textual(({ chord }) => chord?.quality ?? null),
      takes: `one of ${QUALITY.replaceAll("|", ", ")}`,
      parse: (typed) => (QUALITY.split("|").includes(typed) ? typed : null),
    },
    author: textual(({ commit }) => commit.author),
    agent_id: textual(({ commit }) => commit.agent_id),
    model_id: textual(({ commit }) => commit.model_id),
    toolchain_id: textual(({ commit }) => commit.toolchain_id),
  }),
);
