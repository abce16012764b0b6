import { defined } from "../../../common/defined.ts";
import { counted } from "../../midi/words.ts";
import { type Entity, isField } from "../model/entity.ts";
import type { Role } from "../model/role.ts";
import { GROUP, reads, readsTempo, VIEW } from "../model/role.ts";
import { indentOf, type Node, numberIn, TEXT } from "../syntax/node.ts";
import { ID } from "../syntax/tokens.ts";
import { element, plainText } from "../syntax/xml.ts";
import { FILE } from "./archive.ts";
import { BARS, FRAMES, IS_LINKED } from "./link.ts";
import { mixRole } from "./mixer.ts";
import { isSpannerStart } from "./spanners.ts";
import { isEmptyMeasure, STAFF } from "./staves.ts";
import { isGrace, meterOf, onGrid, placedIn, rhythmOf, textAt } from "./time.ts";

const SAVE_NOISE = new Set([
  ...["programVersion", "programRevision", "eid", "LastEID", "linkedTo", "@version", "#multi", "#template"],
  ...["open", "layoutMode", "showInvisible", "showUnprintable", "showFrames", "showMargins", "currentLayer"],
]);
const NOISY_TAGS = new Set(["platform", "source", "sourceRevisionId", "mscVersion"]);
const DERIVED_FILES = /^(META-INF|Thumbnails)\/|viewsettings\.json$/;

const LAYOUT = new Set([
  ...["Style", "SystemLocks", "LayoutBreak", "Segment", "SlurSegment", "TieSegment", "Stem", "StemDirection", "Hook"],
  ...["Beam", "BeamMode", "NoteDot", "Number", "bracket", "barLineSpan", "stretch", "mirror", "dotPosition", "small"],
  ...["offset", "visible", "placement", "autoplace", "minDistance", "direction", "up", "color", "z", "height", "width"],
  ...["family", "size", "bold", "italic", "underline", "align", "position", "style", "musicSymbolSize", "boxAutoSize"],
]);
const LAYOUT_PATTERN =
  /^(vspacer|line[A-Z]|dash|frame[A-Z]|(begin|continue|end)(Font|Text[A-Z]))|(HookHeight|Gap|Margin)$/;

const TEXT_NOUNS = new Map(
  Object.entries({
    Lyrics: "lyric",
    Tempo: "tempo mark",
    Dynamic: "dynamic",
    Harmony: "chord symbol",
    RehearsalMark: "rehearsal mark",
    Fingering: "fingering",
    ...{ Text: "text", StaffText: "text", SystemText: "text", Expression: "text" },
  }),
);
const SIGNS = new Set([
  "Articulation",
  "Arpeggio",
  "Fermata",
  "Clef",
  "BarLine",
  "Breath",
  "Tremolo",
  "Ornament",
  "Marker",
  "startRepeat",
  "endRepeat",
  "Jump",
]);
/** These say one thing between them. */
const PITCH_PARTS = new Set(["pitch", "tpc", "tpc2", "Accidental", "fret", "string"]);

/** The annotation that holds the place of a voice's member in its bar. */
const AT = "#at";

export function scoreRole(node: Node, parent: Entity): Role {
  const { name } = node;
  if (parent.parent === null) return fileRoleInScore(node);
  if (name === "#multi" && parent.parent.node.fields.has(IS_LINKED))
    return { kind: "layout", name: "multi-bar rest", value: node.field("#covers") };
  if (SAVE_NOISE.has(name) || (name === "@id" && ["Part", "Staff"].includes(parent.node.name))) return VIEW;
  if (isField(node)) return { kind: "setting", name: name === `@${TEXT}` ? "" : undefined };
  if (name === "#mix") return mixRole(node);
  const place = node.field(AT) ?? "";
  const value =
    node.children.length === 0 && node.fields.size === Number(node.fields.has(TEXT)) ? node.text : undefined;
  const plain: Role = {
    kind: LAYOUT.has(name) || LAYOUT_PATTERN.test(name) ? "layout" : "setting",
    key: name + place,
    value,
  };
  return (
    structureRole(node, parent) ??
    (parent.within("bar") || parent.kind === "text" || name === "Text"
      ? notationRole(node, parent, plain)
      : undefined) ??
    plain
  );
}

function fileRoleInScore(file: Node): Role {
  const name = file.field(FILE) ?? "";
  const key = `file ${name}`;
  if (DERIVED_FILES.test(name)) return { ...VIEW, key };
  if (name.startsWith("Excerpts/")) return { ...partRole(name.split("/")[1] ?? ""), key, value: file.field("$data") };
  return file.name === "#data" ? { kind: "setting", key, name, value: file.field("$data") } : { ...GROUP, key };
}

/** A linked part repeats the score's notes, so its changes are not listed again. */
const partRole = (name: string): Role => ({
  kind: "setting",
  noun: "linked part",
  name: `linked part ${name}`,
  isOpaque: true,
});

function structureRole(node: Node, parent: Entity): Role | undefined {
  switch (node.name) {
    case "Score": {
      if (parent.node.name !== "Score") return GROUP;
      return { ...partRole(plainText(textAt(node, "name"))), key: `part ${parent.node.all("Score").indexOf(node)}` };
    }
    case "metaTag": {
      const name = node.field("name") ?? "";
      const role = { kind: "setting", noun: "metadata", name, key: `tag ${name}`, value: node.text } as const;
      return NOISY_TAGS.has(name)
        ? { ...VIEW, key: role.key }
        : { ...role, reading: { property: "text", value: plainText(node.text) }, isFiller: node.text === "" };
    }
    case "Part":
      return instrumentRole(node);
    case "trackName":
    case "longName":
    case "shortName": {
      const part = parent.within("track");
      if (part === undefined) return undefined;
      const value = plainText(node.text).trim();
      const isOwn = parent.kind === "track" && node.name === "trackName";
      const name = spacedWords(node.name);
      return {
        ...reads({ property: isOwn ? "name" : "text", value }),
        ...(!isOwn && { name }),
        value: node.text,
        sharedClash: `names ${part.node.field(ID)}`,
      };
    }
    case "Staff":
      return { kind: "setting", name: "staff", key: node.field(ID) };
    case BARS:
      return GROUP;
    case FRAMES:
      return { ...GROUP, key: `frames ${node.field("#place")}`, isFiller: node.children.length === 0 };
    case "#bar": {
      const doubt = node.fields.has("#doubt") ? "bars were inserted or cut among equal ones" : undefined;
      const role = { kind: "bar", number: numberIn(node.field("#number")), lane: node.field("#gap"), doubt } as const;
      // A bar must come from one side in the score, its linked staves and its parts.
      return node.fields.has(IS_LINKED)
        ? { ...role, isAtomic: true, sharedClash: node.field(ID), context: contextOfMeasures(node.all("Measure")) }
        : role;
    }
    case "Measure":
      return node.fields.has(STAFF) ? measureRole(node) : undefined;
    case "voice":
      return { ...GROUP, key: `voice ${node.field("#voice")}`, shape: rhythmOf(node), unfold: withPlaces };
    default:
      return undefined;
  }
}

function instrumentRole(part: Node): Role {
  const names = [["Instrument", "longName"], ["trackName"], ["Instrument", "trackName"]].map((path) =>
    plainText(textAt(part, ...path)).trim(),
  );
  const [longName, trackName] = names;
  const instrument = textAt(part, "Instrument", "instrumentId") ?? "";
  const music = part.field("#music") ?? "";
  const pitches = music.split(" ");
  const phrases = music === "" ? [] : pitches.map((_, at) => `${pitches.slice(at, at + 4)}`);
  return {
    kind: "track",
    name: trackName || longName || names[2],
    serial: music === "" ? part.field("id")?.concat(instrument) : `${instrument} ${music}`,
    traits: () => [names.filter(Boolean), [instrument], phrases, phrases],
  };
}

const contextOfMeasures = (measures: readonly Node[]) => ({
  name: "key, time signature or transposition",
  value: `${measures.map((measure) => `${measure.field("#time")} ${measure.field("#key")}`)}`,
});

function measureRole(measure: Node): Role {
  const staff = measure.field(STAFF);
  return {
    ...GROUP,
    key: staff,
    owner: staff,
    isFiller: isEmptyMeasure(measure),
    context: contextOfMeasures([measure]),
    unfold: (node) =>
      node.update(["voice"], (voice) => voice.withFields({ "#voice": `${node.all("voice").indexOf(voice)}` })),
    fold: withoutVoiceGaps,
  };
}

/** Voices are told by their position, so one that is gone leaves an empty element before the later ones. */
function withoutVoiceGaps(measure: Node): Node {
  const numberOf = (voice: Node) => numberIn(voice.field("#voice"));
  const voices = measure.all("voice").sort((a, b) => numberOf(a) - numberOf(b));
  const filled = voices.flatMap((voice, at) => {
    const missing = numberOf(voice) - (at === 0 ? 0 : numberOf(defined(voices[at - 1])) + 1);
    return [...Array.from({ length: missing }, () => element("<voice/>", indentOf(voice))), voice];
  });
  // MuseScore applies what it finds after a voice to the end of the bar.
  return measure.withChildren([...measure.children.filter(({ name }) => name !== "voice"), ...filled]);
}

function withPlaces(voice: Node): Node {
  return voice.withChildren(placedIn(voice).map(({ node, at }) => node.withFields({ [AT]: ` ${onGrid(at)}` })));
}

function notationRole(node: Node, parent: Entity, plain: Role): Role | undefined {
  const { name } = node;
  const { key } = plain;
  const noun = TEXT_NOUNS.get(name);
  if (noun !== undefined) {
    const words = plainText(textAt(node, "text") ?? textAt(node, "subtype") ?? textAt(node, "name"));
    if (name === "Text")
      return { kind: "text", noun, name: words, traits: () => [[words], [`${textAt(node, "style")}`.toLowerCase()]] };
    return { kind: "text", noun, name: words, key: `${noun}${node.field(AT) ?? ""} ${textAt(node, "no")}` };
  }
  if (SIGNS.has(name))
    return {
      kind: "sign",
      name: spacedWords(name),
      key: `${key} ${textAt(node, "subtype")}`.replace(/^(Clef|BarLine)( \d+).*/, "$1$2"),
      isAtomic: true,
    };
  if (parent.kind === "note" && PITCH_PARTS.has(name)) {
    const kind = name === "Accidental" ? "layout" : "setting";
    return { ...plain, kind, name: name.startsWith("tpc") ? "spelling" : name, isPlacement: true, bundle: "pitch" };
  }
  const eventKey = `event${node.field(AT)} ${isGrace(node)}`;
  switch (name) {
    case "Chord":
      return { ...GROUP, key: eventKey, fold: withNotesInOrder };
    case "Rest":
      return { kind: "rest", noun: "rest", key: eventKey };
    case "Note":
      return {
        kind: "note",
        note: { start: 0, duration: 1, pitch: numberIn(textAt(node, "pitch")), velocity: 0, channel: 0 },
      };
    case "durationType":
    case "dots":
      return {
        ...plain,
        noun: parent.kind === "rest" ? "rest" : "note",
        name: name === "dots" ? name : "length",
        bundle: "length",
      };
    case "Spanner": {
      const type = spacedWords(node.field("type") ?? "line");
      const label = isSpannerStart(node) ? type : `${type} end`;
      return { kind: "sign", name: label, key: `${key} ${label}`, isAtomic: true };
    }
    case "TimeSig":
      return { kind: "sign", noun: "time signature", name: `time signature ${meterOf(node)}`, key, isAtomic: true };
    case "KeySig":
      return { kind: "sign", name: "key signature", key, isAtomic: true };
    case "sigN":
    case "sigD":
      return { ...plain, ...reads({ property: "time signature", value: meterOf(parent.node) }) };
    case "accidental":
    case "concertKey":
      return { ...plain, ...reads({ property: "key", value: keyWords(numberIn(node.text)) }), key: "key" };
    case "tempo": {
      // Releases write one tempo with different numbers of digits.
      const bpm = Math.round(numberIn(node.text) * 6000) / 100;
      // A mark can be repeated above several staves.
      const sharedClash = `tempo ${parent.within("bar")?.node.field(ID)}${parent.node.field(AT)}`;
      return { ...plain, ...readsTempo(bpm), value: `${bpm}`, bundle: "tempo", sharedClash };
    }
    case "text":
      // The words are the name of the thing above, so a change that shows only here is one of fonts.
      return parent.kind === "text" ? { ...plain, kind: "layout", name: "font", bundle: "tempo" } : undefined;
    default:
      return undefined;
  }
}

const spacedWords = (name: string) =>
  name
    .replace("HairPin", "Hairpin")
    .replace(/(?<=[a-z])(?=[A-Z])/g, " ")
    .toLowerCase();

const keyWords = (fifths: number) =>
  fifths === 0 ? "no sharps or flats" : counted(Math.abs(fifths), fifths > 0 ? "sharp" : "flat");

/** Ties name a note by its position in the chord, from the lowest. */
function withNotesInOrder(chord: Node): Node {
  const notes = chord.all("Note").sort((a, b) => numberIn(textAt(a, "pitch")) - numberIn(textAt(b, "pitch")));
  return chord.update(["Note"], () => defined(notes.shift()));
}
