// What happened to one setting, note or clip.
import { defined } from "../../../common/defined.ts";
import { pitchName } from "../../../common/pitch-name.ts";
import { rounded } from "../../midi/model/meter.ts";
import { counted } from "../../midi/words.ts";
import type { Entity } from "../model/entity.ts";
import { isThing, TICKS_PER_BEAT } from "../model/role.ts";
import { brief, labelOfToken } from "./address.ts";

const LONGEST_SCALAR = 24;

const decibels = (value: number) => (value < -150 ? "-inf dB" : `${(Math.round(value * 10) / 10 + 0).toFixed(1)} dB`);

const SWITCHES = {
  mute: ["unmuted", "muted"],
  solo: ["solo off", "soloed"],
  enabled: ["switched off", "switched on"],
} as const;

/** A setting's own name, or else that of the nearest one above it. */
export function settingLabel(entity: Entity): string {
  const { name = entity.node.name.replace(/^[@<#$]+/, "") } = entity.role;
  const { parent } = entity;
  return name !== "" || parent === null || isThing(parent.kind) ? brief(name) || "settings" : settingLabel(parent);
}

function shown(entity: Entity): string | undefined {
  const { reading } = entity.role;
  if (reading === undefined) {
    const text = entity.value ?? "";
    if (text.length > LONGEST_SCALAR || !/^[\w.+-]+$/.test(text)) return undefined;
    return Number.isFinite(Number(text)) ? String(rounded(Number(text))) : text;
  }
  if (reading.property === "volume") return decibels(reading.value);
  if (reading.property === "text") return `"${brief(reading.value)}"`;
  const isReference = reading.property === "folder" || reading.property === "track" || reading.property === "output";
  return isReference ? labelOfToken(entity, reading.value) : brief(String(reading.value));
}

/** Such as "-3.0 dB", "muted" or "tempo 120 to 128". */
export function settingWords(old: Entity | null, now: Entity | null): string {
  const label = settingLabel(defined(now ?? old));
  if (now === null) return `${label} removed`;
  const [was, is] = [old?.role.reading, now.role.reading];
  const [before, after] = [old === null ? undefined : shown(old), shown(now)];
  if (is?.property === "mute" || is?.property === "solo" || is?.property === "enabled") {
    if (was?.value !== is.value) return SWITCHES[is.property][is.value ? 1 : 0];
  }
  if (after === undefined || after === before) return `${label} ${old === null ? "added" : "changed"}`;
  if (is?.property === "name")
    return after === "" ? "name removed" : before ? `renamed from ${before}` : `named ${after}`;
  if (is?.property === "track") return `moved from ${before}`;
  if (is?.property === "folder") return is.value === "" ? `moved out of ${before}` : `moved into ${after}`;
  if (is?.property === "volume" && was?.property === "volume" && Number.isFinite(is.value - was.value)) {
    const step = `${is.value > was.value ? "+" : ""}${decibels(is.value - was.value)}`;
    return before === decibels(0) ? step : `${step} (to ${after})`;
  }
  return before === undefined ? `${label} ${after}` : `${label} ${before} to ${after}`;
}

/** How a thing's note or extent changed. It is empty if neither did. */
export function placementWords(old: Entity, now: Entity): string[] {
  const words: string[] = [];
  const [was, is] = [old.role.note, now.role.note];
  if (was !== undefined && is !== undefined) {
    const beats = (ticks: number) => rounded(ticks / TICKS_PER_BEAT);
    if (is.pitch !== was.pitch) words.push(`to ${pitchName(is.pitch)}`);
    if (is.start !== was.start) words.push(`moved to ${now.clock.placeOfTick(is.start)}`);
    if (is.duration !== was.duration)
      words.push(`length ${beats(was.duration)} to ${counted(beats(is.duration), "beat")}`);
    if (is.velocity !== was.velocity) words.push(`velocity ${rounded(was.velocity)} to ${rounded(is.velocity)}`);
    return words;
  }
  const [from, to] = [old.role.extent, now.role.extent];
  if (from === undefined || to === undefined) return words;
  const [before, after] = [old.clock.length(from), now.clock.length(to)];
  const isMoved = from.start !== to.start && old.clock.place(from.start) !== now.clock.place(to.start);
  if (isMoved) words.push(`moved to ${now.clock.place(to.start)}`);
  const isResized = Math.abs(to.end - to.start - (from.end - from.start)) > 1e-6 && before !== after;
  if (isResized) words.push(`length ${before} to ${counted(after, "beat")}`);
  return words;
}
