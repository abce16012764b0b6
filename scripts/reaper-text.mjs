import { createHash } from "node:crypto";

const SECONDS_PER_BAR = 2;

function guidOf(name) {
  const hex = createHash("sha256").update(name).digest("hex").toUpperCase();
  return `{${hex.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5")}}`;
}

const block = (opening, ...lines) => [`<${opening}`, ...lines.flat(Infinity).map((line) => `  ${line}`), ">"];

function itemLines([name, bar]) {
  const notes = ["24", "2b", "29", "24"].map((pitch) => [`E 0 90 ${pitch} 60`, `E 3840 80 ${pitch} 00`]);
  return block(
    "ITEM",
    [`POSITION ${(bar - 1) * SECONDS_PER_BAR}`, `LENGTH ${4 * SECONDS_PER_BAR}`, `IGUID ${guidOf(name)}`],
    `NAME ${name}`,
    block("SOURCE MIDI", "HASDATA 1 960 QN", notes, "E 0 b0 7b 00"),
  );
}

/**
 * A project at 120 BPM as REAPER saves it. `tracks` has each track's `decibels`, the `clips` with their bars, and the
 * track that it `receives` a send from.
 */
export function reaperText(tracks, savedAt) {
  const names = Object.keys(tracks);
  const trackLines = ([name, { decibels = 0, clips = {}, receives }]) =>
    block(
      `TRACK ${guidOf(name)}`,
      [`NAME ${name}`, `VOLPAN ${10 ** (decibels / 20)} 0 -1 -1 1`, "ISBUS 0 0", `TRACKID ${guidOf(name)}`],
      receives === undefined ? [] : `AUXRECV ${names.indexOf(receives)} 0 1 0 0 0 0 0 0 -1:U 0 -1 ''`,
      Object.entries(clips).map(itemLines),
    );
  const header = `REAPER_PROJECT 0.1 "7.0/linux-x86_64" ${savedAt}`;
  return `${block(header, `CURSOR ${savedAt % 60}`, "TEMPO 120 4 4", Object.entries(tracks).map(trackLines)).join("\n")}\n`;
}
