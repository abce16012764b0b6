import type * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import { MuseError } from "../errors.ts";

/** Parses the record of an unfinished command. No backup holds one, so the way out of damage is to do without it. */
export function parseProgress<Schema extends z.ZodType>(text: string, schema: Schema, file: string): z.output<Schema> {
  try {
    return parseJson(text, schema, file);
  } catch (error) {
    if (!(error instanceof MuseError) || error.facts.code !== "damaged-repository") throw error;
    const hints = [
      "It only records an unfinished command. Move it away; your commits and files stay as they are.",
      "`muse status` then shows what that command had changed, and `muse reset --hard` returns to HEAD.",
    ];
    throw new MuseError({ ...error.facts, hints });
  }
}
