import { noteBlame } from "../../plugins/midi/views/note-blame.ts";
import { noteHotspots } from "../../plugins/midi/views/note-hotspots.ts";
import { noteLog } from "../../plugins/midi/views/note-log.ts";
import { listNotes } from "../../plugins/midi/views/notes.ts";
import { pianoRoll } from "../../plugins/midi/views/piano-roll.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["midi"]> = {
  "midi.notes": inWorktree(listNotes),
  "midi.piano-roll": inWorktree(pianoRoll),
  "midi.note-log": inWorktree(noteLog),
  "midi.note-blame": inWorktree(noteBlame),
  "midi.note-hotspots": inWorktree(noteHotspots),
};
