import type { DomainEntry } from "../domain-entry.ts";

const SHARED = { skipped: [], suggestedIgnores: ["*.bak", "*.autosave", "*.asd"], replaceable: true };

export const PROJECT_DOMAINS: readonly DomainEntry[] = [
  { ...SHARED, name: "reaper", extensions: [".rpp"], signature: "<REAPER_PROJECT", references: true },
  { ...SHARED, name: "live", extensions: [".als"], references: true },
  { ...SHARED, name: "musescore", extensions: [".mscz", ".mscx"] },
  { ...SHARED, name: "lmms", extensions: [".mmp", ".mmpz"], references: true },
];
