// A MIDI source is a list of events, each with its distance from the one before. The model has notes and points at
// their times instead.
import { defined } from "../../../common/defined.ts";
import { runsOf } from "../../midi/compare/pairing.ts";
import { type Entity, isField } from "../model/entity.ts";
import type { Role } from "../model/role.ts";
import { GROUP, PLACEMENT, TICKS_PER_BEAT, VIEW } from "../model/role.ts";
import { Node, numberIn } from "../syntax/node.ts";
import { parseLines, spelling, valuesOf } from "./syntax.ts";

export const EVENTS = "#events";

/** Lower case means selected, and `m` muted. */
const EVENT = /^(<?[Xx]|[Ee])m?$/;
const END_OF_SOURCE = "b0 7b 00";
const CHANNEL_MESSAGES = new Map([
  [0xa, "aftertouch"],
  [0xc, "program"],
  [0xd, "channel pressure"],
  [0xe, "pitch bend"],
]);

/** An `ENV` line holds the curve from the controller event before it. */
const isEventLine = ({ name }: Node) => EVENT.test(name) || name === "ENV";

/** A source with its events in one group. */
export function withEventGroup(source: Node): Node {
  const events = source.children.filter(isEventLine);
  const group = Node.group(EVENTS, events, { "#ppq": source.find("HASDATA")?.field("2") ?? `${TICKS_PER_BEAT}` });
  return source.map((line) => (line === events[0] ? group : isEventLine(line) ? [] : line));
}

const bytesOfEvent = (line: Node) =>
  /^[Ee]/.test(line.name)
    ? valuesOf(line)
        .slice(1, 4)
        .map((byte) => Number.parseInt(byte, 16))
    : [];

function toNotes(events: Node): Node {
  const members: Node[] = [];
  const sounding = new Map<number, number[]>();
  let tick = 0;
  for (const lines of runsOf(events.children, (_, next) => next.name === "ENV")) {
    const [line] = lines;
    tick += line.name === "ENV" ? 0 : numberIn(line.field("1"));
    const [status = 0, pitch = 0, velocity = 0] = bytesOfEvent(line);
    const [type, channel] = [status >> 4, status & 15];
    const queue = sounding.get(channel * 128 + pitch) ?? [];
    const opened = type === 8 || (type === 9 && velocity === 0) ? queue.shift() : undefined;
    if (opened === undefined) {
      if (type === 9 && velocity > 0) sounding.set(channel * 128 + pitch, [...queue, members.length]);
      members.push(Node.group("#event", lines, { $start: `${tick}` }));
      continue;
    }
    const onset = defined(members[opened]);
    const on = defined(onset.children[0]);
    const start = numberIn(onset.field("$start"));
    const fields = {
      $start: start,
      $duration: tick - start,
      $pitch: pitch,
      $velocity: bytesOfEvent(on)[2],
      $channel: channel + 1,
      $release: velocity,
      $muted: on.name.endsWith("m"),
    };
    const texts = Object.entries(fields).map(([name, value]) => [name, String(value)]);
    members[opened] = Node.group("#note", [on, line], Object.fromEntries(texts));
  }
  const last = members.at(-1);
  if (last?.name === "#event" && contentOfEvent(last) === END_OF_SOURCE)
    members.splice(-1, 1, last.withFields({ "#end": "" }));
  return events.withChildren(members);
}

/** What an event says, apart from its time and whether it is selected. */
function contentOfEvent({ children }: Node): string {
  return children
    .map(spelling)
    .join("\n")
    .replace(/^(?:<?[Xx]|[Ee])(m?) \S+ ?/, "$1");
}

/** Within a tick. A note must end before the next at its pitch starts, and notation follows its note. */
const RANKS = { off: 0, control: 1, on: 2, text: 3, end: 4 };

function toEvents(group: Node): Node {
  const events = group.children.flatMap((member) => {
    const tick = numberIn(member.field("$start"));
    if (member.name === "#note") return eventsOfNote(member, tick);
    const isText = bytesOfEvent(defined(member.children[0])).length === 0;
    const rank = member.fields.has("#end") ? RANKS.end : isText ? RANKS.text : RANKS.control;
    return { tick, rank, lines: member.children };
  });
  const last = events.reduce((most, { tick }) => Math.max(most, tick), 0);
  for (const event of events) if (event.rank === RANKS.end) event.tick = last;
  events.sort((a, b) => a.tick - b.tick || a.rank - b.rank);
  return group.withChildren(
    events.flatMap(({ tick, lines: [first, ...rest] }, at) => [
      defined(first).withFields({ 1: `${tick - (events[at - 1]?.tick ?? 0)}` }),
      ...rest,
    ]),
  );
}

function eventsOfNote(note: Node, tick: number) {
  const hexOf = (value: number) => value.toString(16).padStart(2, "0");
  const number = (name: string) => numberIn(note.field(name));
  const lineFrom = (template: Node | undefined, type: number, data: number) => {
    const line = defined(template);
    const name = line.name[0] + (note.field("$muted") === "true" ? "m" : "");
    const fields = { 2: hexOf(type * 16 + number("$channel") - 1), 3: hexOf(number("$pitch")), 4: hexOf(data) };
    return name === line.name ? line.withFields(fields) : renamed(line.withFields(fields), name);
  };
  const [on, off] = note.children;
  const offType = number("$release") === 0 ? (bytesOfEvent(defined(off))[0] ?? 0) >> 4 : 8;
  const duration = number("$duration");
  return [
    { tick, rank: RANKS.on, lines: [lineFrom(on, 9, number("$velocity"))] },
    {
      tick: tick + duration,
      rank: duration > 0 ? RANKS.off : RANKS.on,
      lines: [lineFrom(off, offType, number("$release"))],
    },
  ];
}

const renamed = (line: Node, name: string) => defined(parseLines(line.print().replace(line.name, name))[0]);

export const EVENTS_ROLE: Role = { ...GROUP, unfold: toNotes, fold: toEvents };

/** The role of anything in a group of events. */
export function eventRole(node: Node, parent: Entity): Role {
  if (parent.kind === "note") {
    if (!isField(node)) return VIEW;
    return /start|duration|pitch|velocity/.test(node.name) ? PLACEMENT : { kind: "setting", noun: "note" };
  }
  const ticks = (name: string) =>
    (numberIn(node.field(name)) * TICKS_PER_BEAT) / (numberIn(parent.node.field("#ppq")) || 1);
  const start = ticks("$start");
  if (node.name === "#note") {
    const [pitch = 0, velocity = 0, channel = 0] = ["$pitch", "$velocity", "$channel"].map((name) =>
      numberIn(node.field(name)),
    );
    return { kind: "note", note: { start, duration: ticks("$duration"), pitch, velocity, channel } };
  }
  if (node.fields.has("#end")) {
    return { kind: "setting", key: "end", noun: "clip", name: "beats of MIDI", value: `${start / TICKS_PER_BEAT}` };
  }
  const [status = 0, controller] = bytesOfEvent(defined(node.children[0]));
  const name = status >> 4 === 0xb ? `CC ${controller}` : (CHANNEL_MESSAGES.get(status >> 4) ?? "text and sysex");
  const lane = `${name} ${status & 15}`;
  return {
    kind: "point",
    name,
    bundle: lane,
    key: `${lane} ${start}`,
    value: contentOfEvent(node),
    extent: { start, end: start },
  };
}
