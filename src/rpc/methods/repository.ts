import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import { flag, required, rule, text } from "../shapes.ts";

const settings = z.record(z.string(), z.string());
const key = () => required("A key such as user.name or domain.ticks_per_beat");

const global = () => flag("The user's own setting, for every folder");

export const repositoryMethods = {
  init: defineMethod({
    summary: "Starts a repository.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({
      directory: text("Where, from `cwd`; it is made if need be"),
      domain: text("midi by default"),
      bare: flag("Without a working tree"),
      template: text("A folder to copy into the working tree"),
      default_branch: text("By default the setting init.defaultBranch, or main"),
      force: flag("Reinitialise, keeping the id and history"),
      compact: flag("In the compact format; by default, as the setting init.compact says"),
    }),
    result: () =>
      z.object({
        root: z.string(),
        repo_id: z.string(),
        domain: z.string(),
        branch: z.string().nullable(),
        bare: z.boolean(),
        reinitialised: z.boolean(),
        compact: z.boolean(),
      }),
  }),

  trust: defineMethod({
    summary: "Lets Muse open a repository that belongs to another user.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({ revoke: flag("Take the trust back") }),
    result: () => z.object({ root: z.string(), trusted: z.boolean() }),
  }),

  "config.show": defineMethod({
    summary: "Gives the repository's settings.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({}),
    result: () =>
      z.object({
        user: settings,
        hub: settings,
        remotes: settings,
        domain: settings,
        daemon: settings,
        core: settings,
      }),
  }),

  "config.global": defineMethod({
    summary: "Gives the user's own settings, by their keys in lower case, and the file that holds them.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({}),
    result: () => z.object({ path: z.string(), settings }),
  }),

  "config.get": defineMethod({
    summary: "Gives one setting.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ key: key(), global: global() }),
    result: () => z.object({ key: z.string(), value: z.string() }),
  }),

  "config.set": defineMethod({
    summary: "Writes one setting.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({ key: key(), value: z.string().max(65_536), global: global() }),
    result: () => z.object({ key: z.string(), value: z.string() }),
  }),

  "config.unset": defineMethod({
    summary: "Removes one setting.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({ key: key(), global: global() }),
    result: () => z.object({ key: z.string(), value: z.null() }),
  }),

  "config.edit": defineMethod({
    summary: "Gives the path of the settings file, for the client to open in an editor.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({}),
    result: () => z.object({ path: z.string() }),
  }),

  attributes: defineMethod({
    summary: "Lists the rules of .museattributes in the order that they are tried.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () =>
      z.object({
        domain: z.string().optional(),
        rules: z.array(rule()),
      }),
  }),
};
