import type { DomainEntry } from "../domain-entry.ts";

export const scaffoldDomain: DomainEntry = {
  name: "scaffold",
  skipped: [".*"],
  suggestedIgnores: [],
  plugin: { extensions: [".records.json"], load: async () => (await import("./plugin.ts")).scaffoldPlugin },
};
