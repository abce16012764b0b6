import type { DomainEntry } from "../domain-entry.ts";

export const MIDI_EXTENSIONS = [".mid", ".midi", ".kar", ".rmi"];

export const midiDomain: DomainEntry = {
  name: "midi",
  skipped: [".*"],
  // Backups, peak files and bounces that DAWs write beside a project.
  suggestedIgnores: ["*.bak", "*.autosave", "*.asd", "*.reapeaks", "*.rpp-bak", "/renders/", "/exports/", "/previews/"],
  extensions: MIDI_EXTENSIONS,
  signature: "MThd\0\0\0",
};
