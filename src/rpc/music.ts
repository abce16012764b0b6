import * as z from "zod";
import { id, required, text } from "./shapes.ts";

// What the declarations of musical analyses and transforms share.

export const channel = (about: string) => z.int().min(0).max(15).optional().describe(about);
export const positive = (about: string) => z.int().min(1).optional().describe(about);

export const selection = () => ({
  part: text("Only the track with this name, or this number from 1"),
  channel: channel("Only this channel, counted from 0"),
  section: text('Only the section that a marker names, or bars such as "9-16"'),
});

/** One file, or some of its notes. */
export const subject = () => ({
  path: required("The file"),
  commit: text("A revision to read it from; the working tree by default"),
  ...selection(),
});

/** Any number of files. */
export const scope = () => ({
  track: text("Only this file, folder or glob; where no file fits, only the track of this name"),
  ...selection(),
});

export const origin = () => ({
  track: z.string().describe("The file's path"),
  commit: z.string().describe('A commit id, or "working tree"'),
});

export const credit = () => ({ commit_id: id, author: z.string(), agent_id: z.string(), message: z.string() });

export const rows = <Shape extends z.ZodRawShape>(shape: Shape) => z.array(z.object(shape));
