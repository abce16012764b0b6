import * as z from "zod";
import { defineMethod, LOCAL_ONLY } from "../method.ts";
import { flag, paths, texts } from "../shapes.ts";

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
};
