import { highest, isPitch } from "../common.ts";
import { parse, print, rewrite } from "./lines.ts";
import { barSeconds, holderOf, isEvent, isRegion, itemsOf, levelsOf, notesOf, sourcesOf } from "./model.ts";
import { CHAIN, device, envelope, guid, marker, receive } from "./pieces.ts";

const DEVICES = [
  ["utility/volume", "-3 0"],
  ["delay/delay", "250 -9 0 -6 0"],
];

const hex = (value) => value.toString(16).padStart(2, "0");

function retime(line, index, change) {
  const old = Number(line.values[index]);
  if (change(old) !== old) line.set(index, Number(change(old).toFixed(12)));
}

const onTrack = (text, index, change) =>
  rewrite(text, (project) => {
    const track = project.all("TRACK")[index];
    return track ? change(track, project) : null;
  });

const onNote = (text, nth, change) =>
  rewrite(text, (project) => {
    const note = sourcesOf(project).flatMap(notesOf).at(nth);
    return note ? change(note) : null;
  });

function renumberSends(project, change) {
  for (const line of project.all("TRACK").flatMap((track) => track.all("AUXRECV"))) retime(line, 0, change);
}

/** Points inside an item count from the item's start, so they move with it. */
const pointsOutsideItems = (block) =>
  block.kids.flatMap((line) => (line.key === "PT" ? [line] : line.key === "ITEM" ? [] : pointsOutsideItems(line)));

function retimeMarkersAndPoints(project, change) {
  for (const line of project.all("MARKER")) retime(line, 1, change);
  for (const line of pointsOutsideItems(project)) retime(line, 0, change);
}

export const trackCount = (text) => parse(text).all("TRACK").length;

export const renameTrack = (text, index, name) =>
  onTrack(text, index, (track) => {
    // A name that needs every kind of quote is repeated in a block, which would win over the new one.
    track.kids = track.kids.filter((line) => !(line.isBlock && line.key === "NAME"));
    track.one("NAME").set(0, name);
  });

export const setVolume = (text, index, gain) => onTrack(text, index, (track) => track.one("VOLPAN").set(0, gain));

/** Unless the project is locked to time, everything keeps its beat and so changes its second. */
export const setTempo = (text, bpm) =>
  rewrite(text, (project) => {
    const ratio = Number(project.value("TEMPO")) / bpm;
    const scale = (seconds) => seconds * ratio;
    const timebase = project.value("TIMELOCKMODE");
    project.one("TEMPO").set(0, bpm);
    project.one("TEMPOENVEX")?.one("PT")?.set(1, bpm);
    if (timebase === "0") return;
    retimeMarkersAndPoints(project, scale);
    for (const item of itemsOf(project)) {
      const isMidi = item.value("SOURCE")?.startsWith("MIDI");
      retime(item.one("POSITION"), 0, scale);
      if (timebase === "2" && !isMidi) continue;
      retime(item.one("LENGTH"), 0, scale);
      if (!isMidi) for (const line of item.all("PLAYRATE")) retime(line, 0, (rate) => rate / ratio);
    }
  });

/** The copy is emptied, so that it is the same whatever else was done to the track that it came from. */
export const addTrack = (text, index, name) =>
  rewrite(text, (project) => {
    const tracks = project.all("TRACK");
    if (!tracks.length || index < 0 || index > tracks.length) return null;
    renumberSends(project, (from) => (from >= index ? from + 1 : from));
    project.add(print(tracks[0], "\n"), tracks[index] ?? project.kids[project.kids.indexOf(tracks.at(-1)) + 1]);
    const track = project.all("TRACK")[index];
    const id = guid(`${text} track ${index} ${name}`);
    track.kids = track.kids.filter((line) => !line.isBlock && line.key !== "AUXRECV");
    track.set(0, id);
    track.one("TRACKID").set(0, id);
    track.one("NAME").set(0, name);
    track.one("VOLPAN").raw = "VOLPAN 1 0 -1 -1 1";
    track.one("MUTESOLO").raw = "MUTESOLO 0 0 0";
    track.one("ISBUS").raw = "ISBUS 0 0";
  });

function closeFolders(tracks, index) {
  const levels = levelsOf(tracks);
  const own = levels[index];
  for (let child = index + 1; levels[child] > own; child++) levels[child]--;
  levels.splice(index, 1);
  for (const [at, track] of tracks.toSpliced(index, 1).entries()) {
    const step = (levels[at + 1] ?? 0) - levels[at];
    if (step !== Number(track.value("ISBUS", 1))) track.one("ISBUS").raw = `ISBUS ${step < 0 ? 2 : step} ${step}`;
  }
}

export const removeTrack = (text, index) =>
  onTrack(text, index, (track, project) => {
    closeFolders(project.all("TRACK"), index);
    const everySource = sourcesOf(project);
    project.kids = project.kids.filter((line) => line !== track);
    for (const source of sourcesOf(project)) {
      if (holderOf(source, sourcesOf(project))) continue;
      const events = holderOf(source, everySource)?.kids.filter(isEvent) ?? [];
      source.kids.splice(source.kids.indexOf(source.one("POOLEDEVTS")) + 1, 0, ...events);
    }
    for (const other of project.all("TRACK")) {
      let from = -1;
      other.kids = other.kids.filter((line) => {
        if (line.key === "AUXRECV") from = Number(line.values[0]);
        return !(line.key.startsWith("AUX") && from === index);
      });
    }
    renumberSends(project, (from) => (from > index ? from - 1 : from));
  });

export const addSend = (text, from, to) =>
  onTrack(text, to, (track, project) =>
    from !== to && project.all("TRACK")[from] ? track.add(receive(from, 0.5), track.one("MIDIOUT")) : null,
  );

export const addDevice = (text, index, which) =>
  onTrack(text, index, (track) => {
    if (!track.one("FXCHAIN")) track.add(CHAIN, track.one("FREEZE") ?? track.one("ITEM"));
    track.one("FXCHAIN").add(device(...DEVICES[which], guid(`${text} device ${index} ${which}`)));
  });

export const addAutomation = (text, index) =>
  onTrack(text, index, (track, project) => {
    const next = track.kids.find((line) => line.isBlock && line.key !== "NAME");
    if (!track.one("VOLENV2")) track.add(envelope(guid(`${text} envelope ${index}`), ["PT 0 1 0"]), next);
    const lane = track.one("VOLENV2");
    const last = highest(
      lane.all("PT").map((point) => point.values[0]),
      0,
    );
    lane.add(`PT ${last + barSeconds(project)} 0.25 0\nPT ${last + 2 * barSeconds(project)} 0.75 0`);
  });

export const setPitch = (text, nth, semitones) =>
  onNote(text, nth, ({ on, off, pitch }) => {
    if (!isPitch(pitch + semitones)) return null;
    for (const line of [on, off]) line?.set(2, hex(pitch + semitones));
  });

export const setVelocity = (text, nth, velocity) => onNote(text, nth, ({ on }) => on.set(3, hex(velocity)));

export const moveClip = (text, nth, bars) =>
  rewrite(text, (project) => {
    const item = itemsOf(project).at(nth);
    const distance = bars * barSeconds(project);
    if (!item || Number(item.value("POSITION")) + distance < 0) return null;
    retime(item.one("POSITION"), 0, (seconds) => seconds + distance);
    // A track's items are written in order of time.
    const track = project.all("TRACK").find((candidate) => candidate.kids.includes(item));
    const items = track.all("ITEM").sort((a, b) => a.value("POSITION") - b.value("POSITION"));
    track.kids = track.kids.map((line) => (line.key === "ITEM" ? items.shift() : line));
  });

export const addMarker = (text, name, bar) =>
  rewrite(text, (project) => {
    const seconds = Number(((bar - 1) * barSeconds(project)).toFixed(12));
    const lines = project.all("MARKER");
    const numbers = lines.filter((line) => !isRegion(line)).map((line) => line.values[0]);
    // The two lines of a region must stay together.
    const starts = lines.filter(
      (line, at) => !(at && isRegion(line) && isRegion(lines[at - 1]) && lines[at - 1].values[0] === line.values[0]),
    );
    const next = starts.find((line) => line.values[1] > seconds) ?? project.one("PROJBAY") ?? project.one("TRACK");
    project.add(marker(highest(numbers, 0) + 1, seconds, name, guid(`${text} marker ${name} ${bar}`)), next);
  });

export const insertBar = (text, beforeBar) =>
  rewrite(text, (project) => {
    const bar = barSeconds(project);
    const shift = (seconds) => (seconds >= (beforeBar - 1) * bar - 1e-9 ? seconds + bar : seconds);
    retimeMarkersAndPoints(project, shift);
    for (const item of itemsOf(project)) retime(item.one("POSITION"), 0, shift);
  });
