import { expect, test } from "vitest";
import { codePlugin } from "../../src/plugins/code/plugin.ts";
import { checkConformance } from "../../src/plugins/index.ts";
import { midiPlugin } from "../../src/plugins/midi/plugin.ts";
import { controller, note, songBytes, tempo, track } from "../midi/songs.ts";
import { startScenario } from "../support/scenario.ts";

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

test("the code plugin conforms", async () => {
  const python = (body, more = "", imports = "") =>
    `import os\n${imports}\n\ndef total(a):\n    return ${body}\n${more}`;
  const typescript = (members) => `\ufeffexport class Größe {\r\n  one() {}\r\n${members}}\r\n`;
  const samples = [
    {
      path: "invoice.py",
      versions: [
        python("a"),
        python("a + 1"),
        python("a + 2", "", "import re\n"),
        python("a", "\n\ndef tax():\n    return 0\n", "import sys\n"),
        python("a", "\n\ndef fee():\n    return 1\n"),
        python("a  # as it is"),
        python("(a"),
      ],
    },
    {
      path: "size.ts",
      versions: ["", "  two() {}\r\n", "  three() {}\r\n", "  two() { return 2; }\r\n"].map(typescript),
    },
    { path: "notes.md", versions: ["", "\n# B\n\nb\n", "\n# C\n\nc\n"].map((more) => `# A\n\na\n${more}`) },
  ];
  expect(await checkConformance(codePlugin, samples)).toEqual([]);
});

test("in one merge of a code project, a song merges by note and a module by symbol", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  const theme = (...more) => songBytes(track("Piano", note(60, 0), more));
  const files = (source, ...notes) => ({ "game.py": `def play():\n    pass\n${source}`, "Theme.MID": theme(...notes) });
  const [pause, stop] = ["\n\ndef pause():\n    return 1\n", "\n\ndef stop():\n    return 2\n"];
  await repo.diverge(files(""), files(pause, note(64, 1)), files(stop, note(67, 2)));
  await repo.call("merge", { branch: "side" });
  expect(repo.read("game.py")).toBe(files(pause + stop)["game.py"]);
  expect(repo.bytes("Theme.MID")).toEqual(Buffer.from(theme(note(64, 1), note(67, 2))));
});
