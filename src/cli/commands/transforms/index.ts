import type { CommandTable } from "../../command.ts";

export const transformsCommands: CommandTable = {
  "midi transpose": async () => (await import("./notes.ts")).transpose,
  "midi invert": async () => (await import("./notes.ts")).invert,
  "midi retrograde": async () => (await import("./notes.ts")).retrograde,
  "midi quantize": async () => (await import("./notes.ts")).quantize,
  "midi humanize": async () => (await import("./notes.ts")).humanize,
  "midi arpeggiate": async () => (await import("./notes.ts")).arpeggiate,
  "midi normalize": async () => (await import("./notes.ts")).normalize,
  "midi mix": async () => (await import("./files.ts")).mix,
  "midi shard": async () => (await import("./files.ts")).shard,
};
