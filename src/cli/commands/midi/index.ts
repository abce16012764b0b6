import type { CommandTable } from "../../command.ts";

export const midiCommands: CommandTable = {
  midi: "Look into MIDI files, analyse them and transform them",
  "midi notes": async () => (await import("./notes.ts")).notes,
  "midi piano-roll": async () => (await import("./piano-roll.ts")).pianoRoll,
  "midi note-log": async () => (await import("./note-log.ts")).noteLog,
  "midi note-blame": async () => (await import("./note-blame.ts")).noteBlame,
  "midi note-hotspots": async () => (await import("./note-hotspots.ts")).noteHotspots,
};
