import * as z from "zod";
import { defineMethod, EVERYWHERE } from "../method.ts";
import { count, hunk, id, required, text } from "../shapes.ts";

const place = () => ({ path: required("A file, from `cwd`"), ref: text("HEAD by default") });

export const editorsMethods = {
  "file.read": defineMethod({
    summary: "Gives a file as it is at a revision, up to 32 MiB.",
    access: "read",
    transports: EVERYWHERE,
    params: place,
    result: () =>
      z.object({
        path: z.string().describe("From the root"),
        commit_id: id,
        object_id: id,
        size: z.int(),
        symlink: z.boolean().describe("Its content is then its target"),
        encoding: z.enum(["utf-8", "utf-8-bom", "utf-16le", "utf-16be", "latin1"]).nullable(),
        text: z.string().nullable().describe("Without a byte-order mark; null for a binary file"),
        base64: z.string().nullable().describe("The bytes of a binary file"),
      }),
  }),

  "file.hunks": defineMethod({
    summary: "Compares the text of an unsaved buffer with the file at a revision.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      ...place(),
      text: z.string().describe("The buffer, with the line ends that it would be saved with"),
      context_lines: count("Unchanged lines around each hunk; 0 by default"),
    }),
    result: () =>
      z.object({
        path: z.string().describe("From the root"),
        commit_id: id.nullable().describe("Null before the first commit"),
        object_id: id.nullable().describe("Null where the revision has no such file, so that every line is added"),
        binary: z.boolean().describe("True where the revision's file has no lines to compare"),
        hunks: z.array(hunk()),
      }),
  }),
};
