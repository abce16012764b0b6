/** Edits that change the list of tracks or scenes, and so the lists that run alongside them. */
import { clear, copy, insert, remove, setAttr, splice } from "../patch.ts";
import { parse } from "../xml.ts";
import {
  counter,
  DEVICES,
  ENVELOPES,
  idAttribute,
  MIXER,
  nextId,
  playersOf,
  returnsOf,
  routedTrack,
  SILENT,
  START,
  scenesOf,
  setOf,
  setValue,
  slotListsOf,
  targetsOf,
  value,
} from "./model.ts";
import { sendHolder } from "./pieces.ts";

/** Returns are left out: an index counts the tracks before them. */
export const trackCount = (text) => playersOf(setOf(text)).length;

function unroute(target) {
  const kind = target.attr("Value").split("/")[0];
  const main = target.doc.includes("<MainTrack") ? "Main" : "Master";
  return setAttr(target, "Value", `${kind}/${kind === "AudioOut" ? main : "None"}`);
}

function reset(parameter, level) {
  const events = parameter.all("ArrangerAutomation/Events/*");
  return [
    setValue(parameter, "Manual", level),
    ...events.map((event) => (Number(event.attr("Time")) === START ? setAttr(event, "Value", level) : remove(event))),
  ];
}

const freshIds = (element, take) => targetsOf(element).map((target) => setAttr(target, "Id", take()));

/** The copy is emptied, so that it is the same whatever else was done to the track that it came from. */
function blank(track, id, names, group) {
  const emptied = [
    ...track.all(DEVICES),
    ...track.all(ENVELOPES),
    ...track.all("TakeLanes/TakeLanes"),
    ...track.all("DeviceChain/*/*/ArrangerAutomation/Events").filter((events) => events.one("MidiClip|AudioClip")),
    ...track.all("DeviceChain/*/ClipSlotList/*/ClipSlot/Value"),
  ];
  const output = track.one("DeviceChain/AudioOutputRouting/Target");
  const routed = track.all("DeviceChain/*/Target").filter((target) => target !== output && routedTrack(target));
  return copy(track, [
    setAttr(track, "Id", id),
    setValue(track, "Name/EffectiveName", names[0]),
    setValue(track, "Name/UserName", names[1]),
    setValue(track, "TrackGroupId", group),
    setValue(track, "SavedPlayingSlot", -1),
    group === "-1" ? unroute(output) : setAttr(output, "Value", "AudioOut/GroupTrack"),
    ...routed.map(unroute),
    ...emptied.map(clear),
    ...track.deep("KeyMidi").map(remove),
    ...reset(track.one(`${MIXER}/Volume`), 1),
    ...track.all(`${MIXER}/Sends/*/Send`).flatMap((send) => reset(send, SILENT)),
  ]);
}

function withFreshIds(xml, take) {
  const element = parse(xml, false);
  return copy(element, freshIds(element, take));
}

const renumberNames = (tracks, step) =>
  tracks
    .filter((track) => !value(track, "Name/UserName"))
    .map((track) =>
      setValue(
        track,
        "Name/EffectiveName",
        value(track, "Name/EffectiveName").replace(/^\d+(?=[- ])/, (number) => String(Number(number) + step)),
      ),
    );

export function addTrack(text, index, name) {
  const set = setOf(text);
  const players = playersOf(set);
  const model = set.one("Tracks/MidiTrack") ?? set.one("Tracks/AudioTrack");
  if (!model || index < 0 || index > players.length) return null;
  const ids = counter(set);
  const group = value(players[index], "TrackGroupId") ?? "-1";
  const track = withFreshIds(blank(model, nextId(set.one("Tracks")), [name, name], group), ids.take);
  return splice(text, [insert(set.one("Tracks"), track, index), ...renumberNames(players.slice(index), 1), ids.save()]);
}

/** A group takes its members with it, and Live keeps neither an empty group nor an empty set. */
export function removeTrack(text, index) {
  const set = setOf(text);
  const players = playersOf(set);
  if (!players[index]) return null;
  const gone = new Set([players[index].attr("Id")]);
  for (const track of players) if (gone.has(value(track, "TrackGroupId"))) gone.add(track.attr("Id"));
  const isGone = (track) => gone.has(track.attr("Id"));
  for (const group of set.all("Tracks/GroupTrack").reverse()) {
    if (players.filter((track) => value(track, "TrackGroupId") === group.attr("Id")).every(isGone))
      gone.add(group.attr("Id"));
  }
  if (players.every(isGone)) return null;
  return splice(text, [
    ...players.filter(isGone).map(remove),
    ...renumberNames(players.slice(index), -gone.size),
    ...set
      .deep("Target")
      .filter((target) => gone.has(routedTrack(target)))
      .map(unroute),
  ]);
}

/** The second index only goes into the return's name, so that two calls can make different returns. */
export function addSend(text, from, to) {
  const set = setOf(text);
  const sender = playersOf(set)[from];
  if (!sender) return null;
  const ids = counter(set);
  const returns = returnsOf(set);
  const sendId = nextId(set.one("SendsPre"));
  const addHolder = (track, level) => {
    const sends = track.one(`${MIXER}/Sends`);
    const model = sends.kids.at(-1);
    if (!model) return insert(sends, sendHolder(idAttribute(set, sendId), ids.take, level));
    const unmapped = model.deep("KeyMidi").map(remove);
    return insert(
      sends,
      copy(model, [
        setAttr(model, "Id", sendId),
        ...reset(model.one("Send"), level),
        ...unmapped,
        ...freshIds(model, ids.take),
      ]),
    );
  };
  const name = `Bus ${from}-${to}`;
  const names = [`${String.fromCharCode(65 + returns.length)}-${name}`, name];
  let xml = blank(returns[0] ?? sender, nextId(set.one("Tracks")), names, "-1");
  if (!returns.length) {
    // With no return to copy, an ordinary track serves once it has lost the parts that play clips.
    const track = parse(`<Ableton>${xml}</Ableton>`, false).kids[0];
    const players = [...track.all("DeviceChain/MainSequencer|FreezeSequencer"), ...track.all("Slots|SavedPlayingSlot")];
    xml = copy(track, players.map(remove)).replace(/^<\w+/, "<ReturnTrack").replace(/\w+>$/, "ReturnTrack>");
  }
  const bus = parse(`<Ableton>${withFreshIds(xml, ids.take)}</Ableton>`, false).kids[0];
  return splice(text, [
    insert(set.one("Tracks"), copy(bus, [addHolder(bus, SILENT)])),
    ...set.all("Tracks/*").map((track) => addHolder(track, track === sender ? 0.5 : SILENT)),
    insert(set.one("SendsPre"), `<SendPreBool${idAttribute(set, sendId)} Value="false"/>`),
    ids.save(),
  ]);
}

export function addScene(text, index) {
  const set = setOf(text);
  const scenes = scenesOf(set);
  if (index < 0 || index > scenes.kids.length) return null;
  const grow = (list) => {
    const model = list.kids[0];
    const blanks = [
      setAttr(model, "Value", ""),
      setValue(model, "Name", ""),
      ...model.all("ClipSlot/Value").map(clear),
    ];
    return insert(
      list,
      copy(model, [setAttr(model, "Id", nextId(list)), ...blanks, ...model.deep("KeyMidi").map(remove)]),
      index,
    );
  };
  // A jump's position means nothing while its follow action is switched off.
  const jumps = set
    .deep("JumpIndexA|JumpIndexB")
    .filter((jump) => value(jump.parent, "FollowActionEnabled") === "true");
  const positions = [...set.all("Tracks/*/SavedPlayingSlot"), ...jumps].filter(
    (each) => Number(each.attr("Value")) >= index,
  );
  return splice(text, [
    ...[scenes, ...set.all("Tracks/*").flatMap(slotListsOf)].map(grow),
    ...positions.map((each) => setAttr(each, "Value", Number(each.attr("Value")) + 1)),
  ]);
}
