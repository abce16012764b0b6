import * as z from "zod";
import { mayRead } from "../catalog.ts";
import type { HubRoute, RepositoryRoute } from "../http/route.ts";
import { branchesPage, historyPage, indexPage } from "../pages/repository.ts";

export const sitePages: readonly HubRoute[] = [
  {
    method: "GET",
    path: "/",
    access: "anyone",
    async handle(exchange) {
      const { hub, user } = exchange;
      const readable = (await hub.catalog.list()).filter((listing) => mayRead(listing, user));
      return exchange.page(indexPage(readable, user));
    },
  },
  // The refusal makes a browser ask for a password, which it then sends with every page.
  { method: "GET", path: "/login", access: "user", handle: ({ reply }) => reply.redirect("/") },
];

const historySchema = z.object({ branch: z.string().optional(), page: z.coerce.number().int().min(1).default(1) });

export const repositoryPages: readonly RepositoryRoute[] = [
  {
    method: "GET",
    path: "",
    access: "read",
    handle: async (exchange, repo) => exchange.page(await branchesPage(repo)),
  },
  {
    method: "GET",
    path: "/commits",
    access: "read",
    async handle(exchange, repo) {
      const { branch = repo.listing.default_branch, page } = exchange.query(historySchema);
      return exchange.page(await historyPage(repo, branch, page));
    },
  },
];
