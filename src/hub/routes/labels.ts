import * as z from "zod";
import { refusal } from "../../core/errors.ts";
import { MSGPACK_TYPE } from "../../core/transfer/wire/msgpack.ts";
import { tagsSchema, wireRelease, wireReleaseSchema } from "../../core/transfer/wire/records.ts";
import { mayWrite } from "../catalog.ts";
import type { HostedRepository } from "../hosted-repository.ts";
import type { Exchange, RepositoryRoute } from "../http/route.ts";
import { releasePage, releasesPage } from "../pages/releases.ts";

const VERSION = /^v?\d+\.\d+\.\d+(-[\dA-Za-z.-]+)?(\+[\dA-Za-z.-]+)?$/;

const newReleaseSchema = wireReleaseSchema.refine(({ tag }) => tag.length <= 100 && VERSION.test(tag), {
  path: ["tag"],
  error: "expected a version such as v1.2.0",
});

const filterSchema = z.object({ channel: z.string().optional(), include_drafts: z.stringbool().catch(false) });

/** Drafts are only for those who can write. */
async function listReleases(exchange: Exchange, repo: HostedRepository) {
  const { channel, include_drafts } = exchange.query(filterSchema);
  const forProgram = exchange.accepts(MSGPACK_TYPE) || exchange.accepts("application/json");
  const drafts = mayWrite(repo.listing, exchange.user) && (include_drafts || !forProgram);
  const releases = (await repo.releases()).filter(
    (one) => (drafts || !one.is_draft) && (!channel || one.channel === channel),
  );
  return forProgram ? { releases: releases.map(wireRelease) } : exchange.page(releasesPage(repo.listing, releases));
}

async function showRelease(exchange: Exchange, repo: HostedRepository) {
  const release = await repo.release(exchange.param("tag"));
  if (release === null || (release.is_draft && !mayWrite(repo.listing, exchange.user))) {
    throw refusal("not-found", "There is no such release");
  }
  return exchange.page(await releasePage(repo, release));
}

/** Tags and releases. */
export const labelRoutes: readonly RepositoryRoute[] = [
  { method: "GET", path: "/tags", access: "read", handle: async (_, repo) => ({ tags: await repo.tags() }) },
  {
    method: "POST",
    path: "/tags",
    access: "write",
    async handle(exchange, repo) {
      const { tags } = exchange.body(tagsSchema);
      const held = new Set(await repo.history.held(tags.map(({ commit_id }) => commit_id)));
      const stored = tags.filter(({ commit_id }) => held.has(commit_id));
      await repo.addTags(stored);
      return { stored: stored.length };
    },
  },
  {
    method: "POST",
    path: "/tags/remove",
    access: "write",
    async handle(exchange, repo) {
      await repo.removeTags(exchange.body(tagsSchema).tags);
      return { ok: true };
    },
  },
  { method: "GET", path: "/releases", access: "read", handle: listReleases },
  { method: "GET", path: "/releases/:tag", access: "read", handle: showRelease },
  {
    method: "POST",
    path: "/releases",
    access: "push",
    handle: async (exchange, repo) => ({ release_id: await repo.addRelease(exchange.body(newReleaseSchema)) }),
  },
  {
    method: "DELETE",
    path: "/releases/:tag",
    access: "write",
    async handle(exchange, repo) {
      await repo.deleteRelease(exchange.param("tag"));
      return { retracted: exchange.param("tag") };
    },
  },
];
