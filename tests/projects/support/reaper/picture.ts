import { round, sorted, sortedBy } from "../common.ts";
import { parse } from "./lines.ts";
import { holderOf, isDevice, isRegion, levelsOf, notesOf, sourcesOf } from "./model.ts";

const pointsOf = (block) => block.all("PT").map((point) => point.values.slice(0, 2).map(round));

/** An envelope belongs to the nearest plugin or send above it. */
function automationOf(block, nameAt) {
  let owner = "";
  return block.kids.flatMap((line) => {
    if (isDevice(line)) owner = line.values[0];
    if (line.key === "AUXRECV") owner = nameAt(line.values[0]);
    if (line.key.includes("FXCHAIN") || line.key === "MASTERFXLIST") return automationOf(line, nameAt);
    if (!line.one("PT")) return [];
    const path = /^(PARMENV|AUX)/.test(line.key) ? [owner, line.key, ...line.values.slice(0, 1)] : [line.key];
    return [{ parameter: path.join("/"), points: pointsOf(line) }];
  });
}

function clipOf(item, sources) {
  const takes = item.all("SOURCE");
  const notes = takes.flatMap((source) => notesOf(holderOf(source, sources) ?? source));
  return {
    name: item.value("NAME") ?? "",
    position: round(item.value("POSITION")),
    length: round(item.value("LENGTH")),
    files: takes.flatMap((source) => source.deep().flatMap((line) => (line.key === "FILE" ? line.values[0] : []))),
    notes: sortedBy(
      notes.map(({ start, length = null, pitch, velocity, channel }) => ({ start, pitch, length, velocity, channel })),
      "start",
    ),
  };
}

function markersOf(project) {
  const found = new Map();
  for (const line of project.all("MARKER")) {
    const [number, seconds, name] = line.values;
    const key = isRegion(line) ? number : line;
    if (found.has(key)) found.get(key).end = round(seconds);
    else found.set(key, { name, position: round(seconds) });
  }
  return sortedBy([...found.values()], "position");
}

export function picture(text) {
  const project = parse(text);
  const tracks = project.all("TRACK");
  const levels = levelsOf(tracks);
  const sources = sourcesOf(project);
  const nameAt = (index) => tracks[index]?.value("NAME") ?? null;
  const sendsFrom = (index) =>
    tracks.flatMap((track, to) =>
      track
        .all("AUXRECV")
        .filter((line) => Number(line.values[0]) === index)
        .map((line) => ({ to: nameAt(to), level: round(line.values[2]) })),
    );
  return {
    tempo: round(project.value("TEMPO")),
    automation: sorted(automationOf(project, nameAt)),
    markers: markersOf(project),
    tracks: tracks.map((track, index) => ({
      name: nameAt(index),
      volume: round(track.value("VOLPAN")),
      pan: round(track.value("VOLPAN", 1)),
      muted: track.value("MUTESOLO") !== "0",
      parent: nameAt(levels.slice(0, index).findLastIndex((level) => level < levels[index])),
      devices: (track.one("FXCHAIN")?.kids ?? []).filter(isDevice).map((line) => line.values[0]),
      sends: sorted(sendsFrom(index)),
      automation: sorted(automationOf(track, nameAt)),
      clips: sortedBy(
        track.all("ITEM").map((item) => clipOf(item, sources)),
        "position",
      ),
    })),
  };
}
