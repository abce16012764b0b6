import * as z from "zod";
import { defineMethod, LOCAL_ONLY } from "../method.ts";
import { flag, required, text } from "../shapes.ts";
import { release } from "./releases.ts";

const hub = () => text("The hub's address; by default the repository's");

const identity = () =>
  z.object({
    hub: z.string(),
    type: z.string(),
    name: z.string(),
    id: z.string(),
    token_set: z.boolean(),
    capabilities: z.array(z.string()),
  });

const connection = () =>
  z.object({
    hub_url: z.string(),
    hostname: z.string(),
    authenticated: z.boolean().describe("Whether a token is stored"),
    identity_type: z.string().optional(),
    identity_name: z.string().optional(),
    identity_id: z.string().optional(),
    capabilities: z.array(z.string()).optional(),
  });

const whoami = defineMethod({
  summary: "Describes the stored identity, without its token; with `all`, a list of them.",
  access: "read",
  transports: LOCAL_ONLY,
  params: () => ({ hub: hub(), all: flag("For every hub") }),
  result: () => z.union([identity(), z.array(identity())]),
});

export const hubMethods = {
  "auth.login": defineMethod({
    summary: "Stores a token for one host.",
    access: "write",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      token: z.string().describe("The token"),
      hub: hub(),
      name: text("A name to show"),
      id: text("The id that the hub knows you by"),
      agent: flag("This is a program, not a person"),
      model: text("The agent's model"),
    }),
    result: identity,
  }),

  "auth.whoami": whoami,

  whoami,

  "auth.logout": defineMethod({
    summary: "Removes a stored identity.",
    access: "write",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({ hub: hub(), all: flag("For every hub") }),
    result: () => z.object({ removed: z.array(z.string()) }),
  }),

  "hub.connect": defineMethod({
    summary: "Sets the repository's hub.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({ url: required("A host or an https:// address; http:// only for this machine") }),
    result: connection,
  }),

  "hub.status": defineMethod({
    summary: "Describes the repository's hub and the identity stored for it.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({}),
    result: connection,
  }),

  "hub.disconnect": defineMethod({
    summary: "Unsets the repository's hub, and keeps the token.",
    access: "write",
    transports: LOCAL_ONLY,
    params: () => ({}),
    result: () => z.object({ hub_url: z.string().nullable().describe("The hub that was connected") }),
  }),

  "hub.ping": defineMethod({
    summary: "Checks that a hub answers. It sends no token.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ hub: hub() }),
    result: () => z.object({ hub_url: z.string(), status: z.int(), milliseconds: z.int() }),
  }),

  "release.push": defineMethod({
    summary: "Sends a release's record to a remote.",
    access: "write",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({ tag: required("The release"), remote: text("By default the upstream, or origin") }),
    result: () => z.object({ remote: z.string(), tag: z.string(), release_id: z.string() }),
  }),

  "release.remote-list": defineMethod({
    summary: "Lists a remote's releases, newest first.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({
      remote: required("A remote's name or an address"),
      channel: text("Only this channel"),
      include_drafts: flag("Drafts too"),
    }),
    result: () => z.array(release()),
  }),

  "release.remote-delete": defineMethod({
    summary: "Deletes a release on a remote only.",
    access: "destructive",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({ remote: required("A remote's name or an address"), tag: required("The release") }),
    result: () => z.object({ remote: z.string(), tag: z.string() }),
  }),

  "domains.publish": defineMethod({
    summary: "Registers a domain in a hub's marketplace. No code is uploaded.",
    access: "write",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      author: required("Your name on the hub"),
      slug: required("The domain's name in addresses"),
      name: required("The name to show"),
      description: z.string().describe("What the domain models"),
      viewer_type: required("The kind of viewer that suits it"),
      version: text("0.1.0 by default"),
      capabilities: z
        .record(z.string(), z.unknown())
        .optional()
        .describe("By default those of the repository's domain"),
      hub: hub(),
    }),
    result: () => z.object({ domain_id: z.string(), scoped_id: z.string(), manifest_hash: z.string() }),
  }),

  "domains.search": defineMethod({
    summary: "Searches a hub's marketplace.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({
      query: text("Part of a name or a description"),
      page: z.int().min(1).optional().describe("Which page of 20"),
      hub: hub(),
    }),
    result: () =>
      z.object({
        domains: z.array(
          z.object({
            scoped_id: z.string(),
            display_name: z.string(),
            description: z.string(),
            version: z.string(),
            viewer_type: z.string(),
            install_count: z.int(),
            is_verified: z.boolean(),
          }),
        ),
        total: z.int(),
        page: z.int(),
      }),
  }),
};
