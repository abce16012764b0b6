import { META } from "../../src/plugins/midi/model/file.ts";
import { notesOf } from "../../src/plugins/midi/model/notes.ts";

/**
 * What a player would sound, as sorted lines: notes and controllers with their instrument, and each change of tempo,
 * meter and key. Channel numbers and the order of tracks do not show. `mask` can drop or alter a note.
 */
export function heard(file, mask = (note) => note) {
  const events = file.tracks.flatMap((track) => track.events).sort((a, b) => a.tick - b.tick);
  const programs = events.filter(({ type }) => type === "program");
  const instrumentAt = (channel, tick) =>
    channel === 9 ? "drums" : (programs.findLast((one) => one.channel === channel && one.tick <= tick + 1)?.data1 ?? 0);
  const notes = notesOf(file).flatMap(
    (note) => mask({ ...note, instrument: instrumentAt(note.channel, note.start) }) ?? [],
  );
  // abc2midi writes a signature in the first bar at tick 1.
  const changesOf = (code, length) => {
    const byTick = new Map(
      events
        .filter((one) => one.code === code)
        .map(({ tick, data }) => [tick > 1 ? tick : 0, [...data].slice(0, length).join()]),
    );
    return [...byTick]
      .filter(([, value], at, all) => value !== all[at - 1]?.[1])
      .map(([tick, value]) => `${tick} meta ${code} ${value}`);
  };
  return [
    ...notes.map(
      ({ start, instrument, pitch, duration, velocity }) =>
        `${start} note ${instrument} ${pitch} ${duration} ${velocity}`,
    ),
    ...events
      .filter(({ type }) => type === "controller")
      .map(({ tick, channel, data1, data2 }) => `${tick} controller ${instrumentAt(channel, tick)} ${data1} ${data2}`),
    ...changesOf(META.tempo, 3),
    ...changesOf(META.timeSignature, 2),
    ...changesOf(META.keySignature, 2),
  ].sort();
}

/** The lines that only one of two lists has, marked with `-` if only the first does. */
export function unlike(wanted, found) {
  const counts = new Map();
  for (const line of wanted) counts.set(line, (counts.get(line) ?? 0) - 1);
  for (const line of found) counts.set(line, (counts.get(line) ?? 0) + 1);
  return [...counts].filter(([, count]) => count !== 0).map(([line, count]) => `${count < 0 ? "-" : "+"} ${line}`);
}
