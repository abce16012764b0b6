// A clip lists its notes by pitch, in one `KeyTrack` for each. The model has them in one list.
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Entity } from "../model/entity.ts";
import type { Role } from "../model/role.ts";
import { GROUP, PLACEMENT, TICKS_PER_BEAT } from "../model/role.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { distinctNumbers, isFrom } from "../syntax/numbers.ts";
import { scalar, withScalar } from "./elements.ts";

const PITCH = "$pitch";
/** Live 11 writes these, and Live 12 leaves them out. */
const DEFAULTS = new Map(Object.entries({ "@VelocityDeviation": "0", "@Probability": "1", "@IsEnabled": "true" }));

const pitchOfRow = (row: Node) => scalar(row, "MidiKey");

function toOneList(rows: Node): Node {
  return rows.map((row) => row.named("MidiNoteEvent").map((note) => note.withFields({ [PITCH]: pitchOfRow(row) })));
}

function toRows(list: Node, versions: readonly Node[]): Node {
  const known = versions.flatMap(({ children }) => children);
  const byPitch = [...groupBy(list.children, (note) => note.field(PITCH))].sort(
    ([a], [b]) => numberIn(a) - numberIn(b),
  );
  return list.withChildren(
    byPitch.map(([pitch, notes]) =>
      defined(known.find((row) => pitchOfRow(row) === pitch)).update(["Notes"], (old) => old.withChildren(notes)),
    ),
  );
}

function withNoteIds(notes: Node, versions: readonly Node[]): Node {
  const counter = ["NoteIdGenerator", "NextId"];
  const events = notes.named("MidiNoteEvent").filter((note) => note.fields.has("NoteId"));
  const firstFree = Math.max(...versions.map((version) => numberIn(scalar(version, ...counter))));
  const isOurs = (note: Node) => isFrom(note, versions[0]);
  const { numbers, next } = distinctNumbers(events, (note) => note.field("NoteId") ?? "", isOurs, firstFree);
  const numbered = notes.rewrite((node) => (numbers.has(node) ? node.withFields({ NoteId: numbers.get(node) }) : node));
  return withScalar(numbered, counter, `${next}`);
}

/** The role of a clip's `Notes`, and of what is in it. Undefined for anything else. */
export function notesRole(node: Node, parent: Entity): Role | undefined {
  if (parent.kind === "note") {
    if (["@Time", "@Duration", "@Velocity", `@${PITCH}`].includes(node.name)) return PLACEMENT;
    return { kind: "setting", noun: "note", isFiller: DEFAULTS.get(node.name) === node.text };
  }
  if (node.name === "Notes" && parent.kind === "clip") {
    // Expression and chance groups refer to notes by their ids, which a merge may change.
    const lists = [node.find("PerNoteEventStore", "EventLists"), node.find("NoteProbabilityGroups")];
    return { ...GROUP, isAtomic: lists.some((list) => list?.children.length), fold: withNoteIds };
  }
  if (node.name === "KeyTracks") return { ...GROUP, unfold: toOneList, fold: toRows };
  if (node.name !== "MidiNoteEvent" || !node.fields.has(PITCH)) return undefined;
  const number = (name: string) => numberIn(node.field(name));
  const [start, duration] = [number("Time") * TICKS_PER_BEAT, number("Duration") * TICKS_PER_BEAT];
  return { kind: "note", note: { start, duration, pitch: number(PITCH), velocity: number("Velocity"), channel: 0 } };
}
