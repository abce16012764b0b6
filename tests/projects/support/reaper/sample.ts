import { parse, print } from "./lines.ts";
import { CHAIN, device, envelope, guid, marker, receive } from "./pieces.ts";

function midi(name, pitches) {
  const events = pitches.map((pitch) => pitch.toString(16)).map((key) => `E 0 90 ${key} 64\nE 960 80 ${key} 00`);
  return `<SOURCE MIDI\nHASDATA 1 960 QN\n${events.join("\n")}\nE 0 b0 7b 00\nGUID ${guid(`source ${name}`)}\n>`;
}

const item = (name, position, source) => `<ITEM
  POSITION ${position}
  LENGTH 2
  LOOP 0
  MUTE 0 0
  SEL 0
  IGUID ${guid(`item ${name}`)}
  IID 1
  NAME ${name}
  VOLPAN 1 0 1 -1
  SOFFS 0
  PLAYRATE 1 1 0 -1 0 0.0025
  GUID ${guid(`take ${name}`)}
  ${source}
>`;

const track = (name, folder, receives, ...blocks) =>
  [
    `<TRACK ${guid(name)}\nNAME ${name}\nBEAT -1\nVOLPAN 1 0 -1 -1 1\nMUTESOLO 0 0 0\nISBUS ${folder}\nSEL 0`,
    `TRACKHEIGHT 0 0 0 0 0 0\nNCHAN 2\nFX 1\nTRACKID ${guid(name)}`,
    ...receives,
    "MIDIOUT -1\nMAINSEND 1 0",
    ...blocks,
    ">",
  ].join("\n");

export function sampleText() {
  const chain = CHAIN.replace(/>$/, `${device("synthesis/tonegenerator", "-12 -6 220", guid("tone"))}\n>`);
  const fade = envelope(guid("fade"), ["PT 0 1 0", "PT 8 0.5 0"]);
  const text = `<REAPER_PROJECT 0.1 "7.10/linux-x86_64" 1700000000
    CURSOR 0
    ZOOM 100 0 0
    VZOOMEX 6 0
    LOOP 0
    TIMELOCKMODE 1
    TEMPO 120 4 4
    SELECTION 0 0
    SELECTION2 0 0
    MASTER_VOLUME 1 0 -1 -1 1
    <TEMPOENVEX
      ACT 0 -1
    >
    ${marker(1, 8, "Chorus", guid("marker"))}
    <PROJBAY
    >
    ${track("Bass", "0 0", [], chain, item("Verse", 0, midi("Verse", [36, 38, 40, 43])))}
    ${track("Vocal", "0 0", [], item("Take", 4, '<SOURCE WAVE\nFILE "Samples/take.wav"\n>'))}
    ${track("Piano", "0 0", [], fade, item("Chords", 8, midi("Chords", [60, 64, 67, 72])))}
    ${track("Effects", "1 1", [])}
    ${track("Reverb", "2 -1", [receive(1, 0.25)])}
  >`;
  return print(parse(text, false), "\r\n");
}
