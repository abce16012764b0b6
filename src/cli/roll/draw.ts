// Draws a piano roll on any surface that takes boxes and labels, so that the page and the SVG file look alike.

import type { Roll, RollNote, Tone } from "../../rpc/methods/ui.ts";
import type { Version } from "./layout.ts";
import { barLength, HEADING, isBlackKey, KEYS, type Lane, pitchLabel, RULER, rowTop, toneShown } from "./layout.ts";
import type { Palette } from "./palette.ts";

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface Surface {
  box(box: Box, colour: string): void;
  /** `hollow` marks a removed note, so that colour is never the only sign. */
  note(box: Box, colour: string, style: { readonly hollow: boolean; readonly opacity: number }): void;
  /** `y` is the middle of the line. */
  label(text: string, x: number, y: number, colour: string, style?: { bold?: boolean; end?: boolean }): void;
}

export interface Scene {
  readonly roll: Roll;
  readonly lanes: readonly Lane[];
  readonly palette: Palette;
  /** Pixels per quarter note. */
  readonly zoom: number;
  /** The part of the whole picture to draw. */
  readonly view: Box;
  readonly shown: Version | "both";
  /** Set for a conflict. "Before" is then ours and "after" is theirs, and neither is drawn as removed. */
  readonly contested: boolean;
}

export function drawRoll(surface: Surface, scene: Scene): void {
  const { lanes, palette, view } = scene;
  surface.box({ ...view, x: 0, y: 0 }, palette.paper);
  const visible = lanes.filter(({ top, bottom }) => bottom > view.y && top < view.y + view.height);
  for (const lane of visible) drawRows(surface, scene, lane);
  const lines = gridOf(scene);
  const height = (lanes.at(-1)?.bottom ?? 0) - view.y;
  const marks = marksOf(scene, Math.min(height, view.height));
  for (const { box, colour } of marks)
    surface.note(box, colour, { hollow: false, opacity: box.width > MARK_LINE ? 0.13 : 1 });
  for (const { x, bar } of lines) {
    surface.box({ x, y: 0, width: 1, height: Math.min(height, view.height) }, bar ? palette.bar : palette.line);
  }
  for (const lane of visible) {
    drawNotes(surface, scene, lane);
    drawKeys(surface, scene, lane);
    drawHeading(surface, scene, lane);
  }
  surface.box({ x: 0, y: 0, width: view.width, height: RULER }, palette.paper);
  for (const { x, bar } of lines) {
    if (bar === undefined || x + 5 + 7 * String(bar).length > view.width) continue;
    surface.box({ x, y: 6, width: 1, height: RULER - 6 }, palette.bar);
    surface.label(String(bar), x + 5, RULER / 2 + 1, palette.faint);
  }
  // Each label takes the first of a few rows in which it runs into no other.
  const rows = [-Infinity, -Infinity, -Infinity];
  for (const { box, colour, description } of marks) {
    surface.box({ ...box, y: RULER - MARK_LINE, height: MARK_LINE }, colour);
    const row = rows.findIndex((end) => end < box.x);
    if (description === "" || row < 0) continue;
    rows[row] = box.x + description.length * 7;
    surface.label(description, box.x + 6, RULER + HEADING + 10 + row * 14, colour, { bold: true });
  }
}

/** The width of the line that marks a cut or a single event. */
const MARK_LINE = 2;

/** The marks that are in view, from left to right. They lie on the new timeline, so the old version alone has none. */
function marksOf({ roll, palette, zoom, view, shown }: Scene, height: number) {
  const colours = { inserted: palette.added, cut: palette.removed, moved: palette.changed, settings: palette.changed };
  const marks = (shown === "before" ? [] : roll.marks).flatMap(({ kind, description, beat, beats }) => {
    const start = KEYS + beat * zoom - view.x;
    const [x, end] = [Math.max(KEYS, start), start + Math.max(MARK_LINE, beats * zoom)];
    return end <= KEYS || x > view.width
      ? []
      : { box: { x, y: 0, width: end - x, height }, colour: colours[kind], description };
  });
  return marks.sort((a, b) => a.box.x - b.box.x);
}

export function boxOf({ zoom, view }: Scene, lane: Lane, { beat, beats, pitch }: Tone): Box {
  // Rounded to whole pixels, because an outline would blur otherwise.
  const [y, bottom] = [Math.round(rowTop(lane, pitch) - view.y), Math.round(rowTop(lane, pitch - 1) - view.y)];
  return { x: KEYS + beat * zoom - view.x, y, width: Math.max(2, beats * zoom - 1), height: bottom - y };
}

/** Lines for bars and beats, thinned out until they are far enough apart to read. */
function gridOf({ roll: { meters }, zoom, view }: Scene): { x: number; bar?: number }[] {
  const [from, to] = [view.x / zoom, (view.x + view.width - KEYS) / zoom];
  const lines = [];
  let lastBar = -Infinity;
  for (const [at, meter] of meters.entries()) {
    const end = Math.min(to, meters[at + 1]?.beat ?? Infinity);
    const every = 2 ** Math.max(0, Math.ceil(Math.log2(40 / (barLength(meter) * zoom))));
    const parts = every === 1 && (4 / meter.denominator) * zoom >= 10 ? meter.numerator : 1;
    const step = (barLength(meter) * every) / parts;
    for (let count = Math.max(0, Math.ceil((from - meter.beat) / step)); meter.beat + count * step < end; count++) {
      const x = Math.round(KEYS + (meter.beat + count * step) * zoom - view.x);
      const numbered = count % parts === 0 && x - lastBar >= 30;
      if (numbered) lastBar = x;
      lines.push(numbered ? { x, bar: meter.bar + (count / parts) * every } : { x });
    }
  }
  return lines;
}

function drawRows(surface: Surface, { palette, view }: Scene, lane: Lane): void {
  for (let pitch = lane.lowest; pitch <= lane.highest; pitch++) {
    const y = rowTop(lane, pitch) - view.y;
    if (isBlackKey(pitch)) surface.box({ x: KEYS, y, width: view.width - KEYS, height: lane.row }, palette.row);
  }
}

function drawKeys(surface: Surface, { palette, view }: Scene, lane: Lane): void {
  const column = { y: lane.top - view.y, height: lane.bottom - lane.top };
  surface.box({ ...column, x: 0, width: KEYS }, palette.paper);
  surface.box({ ...column, x: KEYS - 17, width: 16 }, "#dedde4");
  for (let pitch = lane.lowest; pitch <= lane.highest; pitch++) {
    const y = rowTop(lane, pitch) - view.y;
    if (isBlackKey(pitch)) surface.box({ x: KEYS - 17, y, width: 10, height: lane.row }, "#33323f");
    if ([0, 5].includes(pitch % 12)) surface.box({ x: KEYS - 17, y: y + lane.row, width: 16, height: 0.5 }, "#8a8996");
    if (pitch % 12 === 0) {
      const middle = Math.max(column.y + HEADING + 7, Math.min(y + lane.row / 2, lane.bottom - view.y - 6));
      surface.label(pitchLabel(pitch), KEYS - 21, middle, palette.faint, { end: true });
    }
  }
}

function drawHeading(surface: Surface, { palette, view, contested }: Scene, { top, track, counts }: Lane): void {
  const y = top - view.y;
  surface.box({ x: 0, y, width: view.width, height: HEADING }, palette.band);
  surface.label(track.name.slice(0, 60), 10, y + HEADING / 2, palette.ink, { bold: true });
  const changes = (["added", "removed", "changed"] as const).filter((change) => !contested && counts[change] > 0);
  for (const [at, change] of changes.toReversed().entries()) {
    const x = view.width - 10 - at * 90;
    surface.label(`${counts[change]} ${change}`, x, y + HEADING / 2, palette[change], { end: true, bold: true });
  }
}

function drawNotes(surface: Surface, scene: Scene, lane: Lane): void {
  const { palette, view, shown, contested } = scene;
  const draw = (note: RollNote, version: Version) => {
    const tone = toneShown(note, version, shown);
    if (tone === null) return;
    const box = boxOf(scene, lane, tone);
    if (box.x > view.width || box.x + box.width < KEYS) return;
    const side = version === "before" ? "ours" : "theirs";
    const colour = palette[contested && note.change !== "kept" ? side : note.change];
    const hollow = shown === "both" && version === "before" && !contested;
    const opacity = note.change === "kept" ? 0.45 + (0.55 * tone.velocity) / 127 : 1;
    // Where both sides strike one key, theirs takes the lower half, so that neither hides the other.
    const halved = contested && shown === "both" && version === "after" && note.was?.pitch === note.pitch;
    const half = box.height / 2;
    surface.note(halved ? { ...box, y: box.y + half, height: half } : box, colour, { hollow, opacity });
  };
  for (const note of lane.track.notes) if (note.change === "kept") draw(note, shown === "before" ? "before" : "after");
  for (const version of shown === "both" ? (["before", "after"] as const) : [shown]) {
    for (const note of lane.track.notes) if (note.change !== "kept") draw(note, version);
  }
}
