import { noteBlame } from "../../plugins/midi/views/note-blame.ts";
import { noteHotspots } from "../../plugins/midi/views/note-hotspots.ts";
import { noteLog } from "../../plugins/midi/views/note-log.ts";
import { listNotes } from "../../plugins/midi/views/notes.ts";
import { pianoRoll } from "../../plugins/midi/views/piano-roll.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["midi"]> = {
  "midi.notes": inWorkspace(listNotes),
  "midi.piano-roll": inWorkspace(pianoRoll),
  "midi.note-log": inWorkspace(noteLog),
  "midi.note-blame": inWorkspace(noteBlame),
  "midi.note-hotspots": inWorkspace(noteHotspots),
};
