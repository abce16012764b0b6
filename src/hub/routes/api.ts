import { Readable } from "node:stream";
import * as z from "zod";
import { refusal } from "../../core/errors.ts";
import { idSchema } from "../../core/model/ids.ts";
import { uncheckedStream } from "../../core/store/file-content.ts";
import { type Settings, visibilitySchema } from "../catalog.ts";
import { requireReadable, requireUser } from "../http/access.ts";
import type { Exchange, HubRoute } from "../http/route.ts";
import { type PublishedDomain, publicationSchema } from "../marketplace.ts";
import { fullName, slugOf } from "../names.ts";

const newRepositorySchema = z.object({
  name: z.string().min(1).max(255),
  description: z.string().max(10_000).default(""),
  domain: z.string().optional(),
});

const pagingSchema = z.object({
  page: z.coerce.number().int().min(1).default(1),
  page_size: z.coerce.number().int().min(1).max(100).default(20),
});

function pageOf<Item>(exchange: Exchange, all: readonly Item[]) {
  const { page, page_size } = exchange.query(pagingSchema);
  return { items: all.slice((page - 1) * page_size, page * page_size), total: all.length, page, page_size };
}

function requireOwnName({ user }: Exchange, name: string): string {
  if (name !== user) throw refusal("forbidden", `This token belongs to '${user}', not to '${name}'`);
  return name;
}

async function createRepository(exchange: Exchange, owner: string, name: string, settings: Settings) {
  const listing = await exchange.hub.catalog.create({ owner, slug: slugOf(name) }, settings);
  const { repo_id, slug, visibility, description, created_at } = listing;
  const clone_url = `${exchange.request.protocol}://${exchange.request.host}/${fullName(listing)}`;
  exchange.reply.code(201);
  return { repo_id, name: slug, owner, slug, visibility, clone_url, description, created_at };
}

/** This hub counts no installs, and neither verifies nor deprecates. */
function describeDomain({ capabilities, ...facts }: PublishedDomain) {
  const dimension_count = Array.isArray(capabilities.dimensions) ? capabilities.dimensions.length : 0;
  return { ...facts, dimension_count, install_count: 0, is_verified: false, is_deprecated: false };
}

const namedDomain = (exchange: Exchange) =>
  exchange.hub.marketplace.require(`${exchange.param("author")}/${exchange.param("slug")}`);

export const apiRoutes: readonly HubRoute[] = [
  {
    method: "GET",
    path: "/health",
    access: "anyone",
    async handle({ hub }) {
      await hub.catalog
        .findById("health")
        .catch(() => Promise.reject(refusal("unavailable", "The storage does not answer")));
      return { status: "ok" };
    },
  },
  {
    method: "GET",
    path: "/o/:id",
    access: "anyone",
    async handle(exchange) {
      const { hub, user, reply } = exchange;
      const { repo_id } = exchange.query(z.object({ repo_id: z.string() }));
      const { objects } = hub.open(requireReadable(await hub.catalog.findById(repo_id), user));
      const id = idSchema.safeParse(exchange.param("id")).data;
      if (id === undefined || !objects.has(id)) throw refusal("not-found", "There is no such object");
      reply.headers({ etag: `"${id}"`, "cache-control": "private, max-age=31536000, immutable" });
      return reply
        .type("application/octet-stream")
        .header("content-length", objects.size(id))
        .send(Readable.from(uncheckedStream(objects, id), { objectMode: false }));
    },
  },
  {
    method: "POST",
    path: "/api/v1/repos",
    access: "user",
    async handle(exchange) {
      const { owner, name, defaultBranch, ...settings } = exchange.body(
        newRepositorySchema.extend({
          owner: z.string(),
          visibility: visibilitySchema.optional(),
          defaultBranch: z.string().optional(),
        }),
      );
      const all = { ...settings, default_branch: defaultBranch };
      const { repo_id, clone_url, created_at, ...rest } = await createRepository(
        exchange,
        requireOwnName(exchange, owner),
        name,
        all,
      );
      return { repoId: repo_id, cloneUrl: clone_url, createdAt: created_at, ...rest };
    },
  },
  {
    method: "POST",
    path: "/api/repos",
    access: "user",
    handle(exchange) {
      const { name, is_private, ...settings } = exchange.body(
        newRepositorySchema.extend({ is_private: z.boolean().default(true) }),
      );
      const visibility = is_private ? "private" : "public";
      return createRepository(exchange, requireUser(exchange.user), name, { ...settings, visibility });
    },
  },
  {
    method: "POST",
    path: "/api/v1/domains",
    access: "user",
    async handle(exchange) {
      const publication = exchange.body(publicationSchema);
      requireOwnName(exchange, publication.author_slug);
      const { domain_id, scoped_id, manifest_hash } = await exchange.hub.marketplace.publish(publication);
      exchange.reply.code(201);
      return { domain_id, scoped_id, manifest_hash };
    },
  },
  {
    method: "GET",
    path: "/api/v1/domains",
    access: "anyone",
    async handle(exchange) {
      const { q, verified } = exchange.query(
        z.object({ q: z.string().default(""), verified: z.stringbool().default(false) }),
      );
      const { items, ...paging } = pageOf(exchange, verified ? [] : await exchange.hub.marketplace.search(q));
      return { domains: items.map(describeDomain), ...paging };
    },
  },
  {
    method: "GET",
    path: "/api/v1/domains/:author/:slug",
    access: "anyone",
    async handle(exchange) {
      const domain = await namedDomain(exchange);
      return { ...describeDomain(domain), capabilities: domain.capabilities, updated_at: domain.created_at };
    },
  },
  {
    method: "GET",
    path: "/api/v1/domains/:author/:slug/repos",
    access: "anyone",
    async handle(exchange) {
      const { domain_id, scoped_id, slug: domain } = await namedDomain(exchange);
      const using = (await exchange.hub.catalog.list()).filter(
        (one) => one.visibility === "public" && one.domain === domain,
      );
      const { items, ...paging } = pageOf(exchange, using);
      const repos = items.map(({ repo_id, owner, slug, description, created_at }) => {
        return { repo_id, owner, slug, name: slug, description, tags: [], created_at };
      });
      return { domain_id, scoped_id, repos, ...paging };
    },
  },
];
