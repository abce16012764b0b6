import type { DomainEntry } from "../domain-entry.ts";

export const scaffoldDomain: DomainEntry = {
  name: "scaffold",
  skipped: [".*"],
  suggestedIgnores: [],
  extensions: [".records.json"],
};
