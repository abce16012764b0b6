import * as z from "zod";
import { refusal } from "../../errors.ts";
import type { DomainInfo } from "../../plugin-api/capabilities.ts";
import { requireConfidential } from "../../transfer/address.ts";
import { requireHub, type Visitor, withHub } from "./connection.ts";

export interface PublishOptions {
  readonly author: string;
  readonly slug: string;
  readonly name: string;
  readonly description: string;
  readonly viewer_type: string;
  readonly version?: string;
  readonly capabilities?: Readonly<Record<string, unknown>>;
  readonly hub?: string;
}

const ACCEPT = "application/json";
const text = z.string().catch("");

const listingSchema = z.object({
  domains: z.array(
    z.object({
      scoped_id: z.string(),
      display_name: text,
      description: text,
      version: text,
      viewer_type: text,
      install_count: z.int().catch(0),
      is_verified: z.boolean().catch(false),
    }),
  ),
  total: z.int(),
  page: z.int().catch(1),
});

function capabilitiesOf(domain: DomainInfo | null) {
  if (domain === null) {
    throw refusal(
      "usage",
      "There is no domain plugin here to describe.",
      "Run this in its repository, or give --capabilities.",
    );
  }
  return {
    dimensions: domain.schema.dimensions.map(({ name, description }) => ({ name, description })),
    artifact_types: domain.extensions.map((extension) => extension.replace(/^\./, "")),
    merge_semantics: domain.schema.merge_mode,
    supported_commands: ["commit", "diff", "merge", "log", "status"],
  };
}

/** Registers a description. No code is uploaded. */
export function publishDomain(visitor: Visitor, options: PublishOptions, ownDomain: () => Promise<DomainInfo | null>) {
  const url = requireConfidential(requireHub(visitor, options.hub));
  return withHub(visitor, url, async (http, root) => {
    if (!http.hasToken) {
      throw refusal(
        "not-logged-in",
        `No token is stored for ${url.host}.`,
        `Run \`muse auth login --hub ${url.origin}\`.`,
      );
    }
    const { author, slug, name, description, viewer_type, version = "0.1.0" } = options;
    const capabilities = options.capabilities ?? capabilitiesOf(await ownDomain());
    const json = { author_slug: author, slug, display_name: name, description, capabilities, viewer_type, version };
    const schema = z.object({ domain_id: text, scoped_id: z.string(), manifest_hash: text });
    return http.call({ method: "POST", path: `${root}/api/v1/domains`, json, accept: ACCEPT }, schema, { once: true });
  });
}

export function searchDomains(visitor: Visitor, { query, page, hub }: { query?: string; page?: number; hub?: string }) {
  const search = new URLSearchParams({ ...(query && { q: query }), page: String(page ?? 1) });
  return withHub(
    visitor,
    requireHub(visitor, hub),
    (http, root) =>
      http.call({ method: "GET", path: `${root}/api/v1/domains?${search}`, accept: ACCEPT }, listingSchema),
    { anonymous: true },
  );
}
