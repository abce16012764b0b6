import { repeats } from "../common.ts";
import { parse } from "./lines.ts";
import { holderOf, isDevice, isEvent, isRegion, itemsOf, levelsOf, sourcesOf } from "./model.ts";

export function check(text) {
  const project = parse(text);
  const tracks = project.all("TRACK");
  const faults = [];
  const pools = project.all("POOLEDENV").map((pool) => pool.value("ID"));
  for (const [index, track] of tracks.entries()) {
    const name = track.value("NAME");
    for (const from of track.all("AUXRECV").map((line) => Number(line.values[0]))) {
      if (!tracks[from] || from === index) faults.push(`send: ${name} receives from no other track`);
    }
    if (track.values[0] !== track.value("TRACKID")) faults.push(`track id: ${name} has two different ones`);
    const devices = track.one("FXCHAIN")?.kids.filter(isDevice).length ?? 0;
    for (const line of track.deep()) {
      if (line.key === "POOLEDENVINST" && !pools.includes(line.values[0]))
        faults.push(`envelope pool: ${name} uses none`);
      if (line.key === "PLINK" && Number.parseInt(line.values[1], 10) >= devices) {
        faults.push(`link: ${name} links to a missing plugin`);
      }
    }
  }
  const total = tracks.reduce((sum, track) => sum + Number(track.value("ISBUS", 1) ?? 0), 0);
  if (total !== 0 || levelsOf(tracks).some((level) => level < 0)) faults.push("folders: they do not balance");
  const ids = [...tracks.map((track) => track.values[0]), ...itemsOf(project).map((item) => item.value("IGUID"))];
  for (const id of repeats(ids.filter(Boolean))) faults.push(`guid: ${id} is repeated`);
  for (const id of repeats(pools)) faults.push(`envelope pool: ${id} is repeated`);

  const numbers = (region) =>
    project.all("MARKER").flatMap((line) => (isRegion(line) === region ? line.values[0] : []));
  for (const number of repeats(numbers(false))) faults.push(`marker: number ${number} is repeated`);
  const ends = numbers(true);
  for (const number of new Set(ends)) {
    if (ends.filter((other) => other === number).length !== 2)
      faults.push(`region: ${number} has not exactly two ends`);
  }
  const sources = sourcesOf(project);
  for (const source of sources) {
    if (source.values[0] === "MIDIPOOL" && !holderOf(source, sources))
      faults.push("midi pool: no item holds the events");
    if (source.kids.some((line) => isEvent(line) && !(Number(line.values[0]) >= 0)))
      faults.push("events: time runs back");
  }
  return faults;
}
