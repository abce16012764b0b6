import * as z from "zod";
import { defineMethod, LOCAL_ONLY } from "../method.ts";
import { flag, paths, texts } from "../shapes.ts";
import { skippedFiles } from "./autosave.ts";

const tokenName = () =>
  z
    .string()
    .regex(/^[a-z0-9][\w-]{0,63}$/i, "expected up to 64 letters, digits, hyphens and underscores")
    .optional()
    .describe("Names the token and its file; `default` by default");

const token = () => ({
  name: z.string().nullable(),
  token_file: z.string().nullable().describe("Null for a temporary token"),
  repositories: paths,
  origins: z.array(z.string()),
  read_only: z.boolean(),
  clients: z.int().describe("How many are connected with it"),
});

const autosaveState = () =>
  z.object({
    root: z.string(),
    on: z.boolean(),
    recording: z.boolean().describe("Whether this daemon is at it"),
    waiting: paths.describe("Files that were still being written at the last attempt"),
    skipped: skippedFiles(),
    failure: z.string().nullable().describe("Why the last attempt failed"),
    worktrees: paths.describe("All that it is on for"),
  });

export const liveMethods = {
  "websocket.open": defineMethod({
    summary:
      "Listens on the loopback address, and makes a token for some repositories. It replaces one of the same name.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({
      repositories: texts("Folders, from `cwd`; its own repository by default"),
      name: tokenName(),
      origins: texts("Sites whose pages may connect, beside the daemon's own"),
      read_only: flag("Allow only the methods that read"),
      port: z.int().min(0).max(65_535).optional().describe("Any free one by default"),
      temporary: flag("Write no file, and revoke the token when this connection closes"),
    }),
    result: () =>
      z.object({
        ...token(),
        url: z.string(),
        token: z.string().describe("Send it as `?token=`, or as a bearer token"),
        page_url: z.string().describe("Where the daemon's own pages are"),
      }),
  }),

  "websocket.close": defineMethod({
    summary: "Revokes a token and hangs up on its clients. The listener closes with the last token.",
    access: "write",
    transports: LOCAL_ONLY,
    global: true,
    params: () => ({ name: tokenName(), all: flag("Revoke every token") }),
    result: () => z.object({ revoked: z.int(), listening: z.boolean() }),
  }),

  "websocket.status": defineMethod({
    summary: "Lists the tokens, without their secrets.",
    access: "read",
    transports: LOCAL_ONLY,
    global: true,
    params: () => ({}),
    result: () =>
      z.object({ url: z.string().nullable().describe("Null while it is off"), tokens: z.array(z.object(token())) }),
  }),

  "autosave.on": defineMethod({
    summary: "Has the daemon record a checkpoint after each save in this worktree, from now on.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({
      quiet_ms: z.int().min(50).max(3_600_000).optional().describe("How long a file must be left alone; 1000 at first"),
      max_bytes: z.int().min(1).optional().describe("The room that checkpoints may take; 1 GiB at first"),
    }),
    result: autosaveState,
  }),

  "autosave.off": defineMethod({
    summary: "Stops recording in this worktree. Its checkpoints stay.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({}),
    result: autosaveState,
  }),

  "autosave.status": defineMethod({
    summary: "Says whether autosave is on, and what it has left out.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({}),
    result: autosaveState,
  }),
};
