/** Where the music sits among a project's lines. */

export const itemsOf = (project) => project.all("TRACK").flatMap((track) => track.all("ITEM"));

export const sourcesOf = (project) => itemsOf(project).flatMap((item) => item.all("SOURCE"));

export const isEvent = (line) => /^[EX]m?$/i.test(line.key);

export const isRegion = (marker) => (Number(marker.values[3]) & 1) === 1;

export const isDevice = (line) => line.isBlock && /^(VST|JS|CLAP|AU|DX|LV2|CONTAINER)$/.test(line.key);

/** How many folders each track is inside. */
export function levelsOf(tracks) {
  let depth = 0;
  return tracks.map((track) => {
    const level = depth;
    depth += Number(track.value("ISBUS", 1) ?? 0);
    return level;
  });
}

export function barSeconds(project) {
  const [bpm, beats = 4, unit = 4] = project.one("TEMPO").values.map(Number);
  return (240 * beats) / unit / bpm;
}

/** Pairs each note's start with the first end that follows on the same channel and key. */
export function notesOf(source) {
  const notes = [];
  let tick = 0;
  for (const line of source.kids.filter(isEvent)) {
    tick += Number(line.values[0]);
    if (line.isBlock) continue;
    const [status, pitch, velocity] = line.values.slice(1).map((hex) => Number.parseInt(hex, 16));
    const channel = status & 15;
    if (status >> 4 === 9 && velocity) notes.push({ on: line, start: tick, channel, pitch, velocity });
    else if (status >> 4 === 8 || status >> 4 === 9) {
      const note = notes.find((open) => !open.off && open.pitch === pitch && open.channel === channel);
      if (note) Object.assign(note, { off: line, length: tick - note.start });
    }
  }
  return notes;
}

/** The source that holds the events, which for a pooled item may be another item's. */
export function holderOf(source, sources) {
  const pool = source.value("POOLEDEVTS");
  if (!pool || source.kids.some(isEvent)) return source;
  return sources.find((other) => other.value("POOLEDEVTS") === pool && other.kids.some(isEvent));
}
