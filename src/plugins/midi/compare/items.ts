// Notes and other events, handled alike.
import { dimensionOf } from "../dimensions.ts";
import { compareMessages, isChannelEvent, isMeta, META, type MidiEvent } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { sameNote } from "./match-notes.ts";
import type { Compare } from "./pairing.ts";

/** An event that does not belong to a note, and where it is. */
export interface Placed {
  readonly track: number;
  readonly at: number;
  readonly event: MidiEvent;
}

export type Item = Note | Placed;

/** The channel number used for an event that has no channel. */
export const NO_CHANNEL = 16;

/** In beats. Players and exporters put notes and settings up to this far from the bar line that they belong to. */
export const SLACK = 1 / 16;

export const isNote = (item: Item): item is Note => !("event" in item);

export const tickOf = (item: Item) => ("event" in item ? item.event.tick : item.start);

export const dimensionOfItem = (item: Item) => ("event" in item ? dimensionOf(item.event) : "notes");

export function channelOf(item: Item): number {
  if (!("event" in item)) return item.channel;
  return isChannelEvent(item.event) ? item.event.channel : NO_CHANNEL;
}

/** The item at another tick and channel. It is the same object if neither differs. */
export function relocated<Kind extends Item>(item: Kind, tick: number, channel = channelOf(item)): Kind {
  if (tick === tickOf(item) && channel === channelOf(item)) return item;
  if (!("event" in item)) return { ...item, start: tick, channel };
  const { event } = item;
  return { ...item, event: isChannelEvent(event) ? { ...event, tick, channel } : { ...event, tick } };
}

/** Normalises a stray note-off, which can be encoded in two ways. */
const respelt = (event: MidiEvent): MidiEvent =>
  event.type === "note_on" || event.type === "note_off" ? { ...event, type: "note_off", data2: 0 } : event;

export const byMessage: Compare<Placed> = (a, b) => compareMessages(respelt(a.event), respelt(b.event));

export const comparePlaced: Compare<Placed> = (a, b) => a.event.tick - b.event.tick || byMessage(a, b);

export function sameItem(a: Item | null, b: Item | null): boolean {
  if (a === b) return true;
  if (a === null || b === null) return false;
  return "event" in a ? "event" in b && comparePlaced(a, b) === 0 : !("event" in b) && sameNote(a, b);
}

/** Whether an event presses or releases a pedal. Null for any other event. */
export function pedalOf(event: MidiEvent): "down" | "up" | null {
  if (event.type !== "controller" || event.data1 < 64 || event.data1 > 69) return null;
  return event.data2 >= 64 ? "down" : "up";
}

/** Whether it is a setting at the very start. Such a setting stays there when bars are inserted or cut before bar 1. */
export function isInitialSetting(item: Item, beat: number): boolean {
  if (isNote(item) || item.event.tick > SLACK * beat) return false;
  const { event } = item;
  return pedalOf(event) !== "down" && ![META.lyric, META.marker, META.cuePoint].some((code) => isMeta(event, code));
}

/**
 * The tick that decides which bar an item belongs to. A note that is a shade early belongs to the next bar, and a pedal
 * that is released on the bar line belongs to the previous one.
 */
export function anchorOf(item: Item, beat: number): number {
  const slack = Math.max(0, Math.ceil(SLACK * beat) - 1);
  if (isNote(item)) return item.start + slack;
  return pedalOf(item.event) === "up" ? Math.max(0, item.event.tick - slack - 1) : item.event.tick;
}
