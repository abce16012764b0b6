import type { DomainEntry } from "../../domain-entry.ts";

const EXTENSIONS = [".musicxml", ".mxl"];

export const isMusicXmlPath = (path: string) => EXTENSIONS.some((extension) => path.toLowerCase().endsWith(extension));

/** A score cannot be read. The message is a clause that can follow a colon. */
export class UnreadableMusicXml extends Error {}

export const musicXmlDomain: DomainEntry = {
  name: "musicxml",
  skipped: [".*"],
  suggestedIgnores: ["*.bak", "*.autosave"],
  extensions: EXTENSIONS,
};
