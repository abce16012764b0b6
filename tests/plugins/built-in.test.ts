import { expect, test } from "vitest";
import { checkConformance } from "../../src/plugins/index.ts";
import { midiPlugin } from "../../src/plugins/midi/plugin.ts";
import { controller, note, songBytes, tempo, track } from "../midi/songs.ts";

test("the MIDI plugin conforms", async () => {
  const conductor = (bpm) => track("Conductor", tempo(bpm));
  const piano = (...more) => track("Piano", note(60, 0), note(64, 1), more);
  const versions = [
    songBytes(conductor(120), piano(note(67, 2))),
    songBytes(conductor(120), piano(note(69, 2))),
    songBytes(conductor(96), piano(note(71, 2), controller(64, 1, 127))),
    songBytes(conductor(140), piano(note(67, 2, 1, { velocity: 30 }), note(72, 3))),
    songBytes(conductor(120), piano(), track("Bass", note(36, 0, 4, { channel: 1 }))),
    songBytes(conductor(120)),
  ];
  expect(await checkConformance(midiPlugin, [{ path: "song.mid", versions, exactEdits: false }])).toEqual([]);
});
