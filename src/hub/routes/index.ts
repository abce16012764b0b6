import type { HubRoute, RepositoryRoute } from "../http/route.ts";
import { apiRoutes } from "./api.ts";
import { labelRoutes } from "./labels.ts";
import { repositoryPages, sitePages } from "./pages.ts";
import { streamRoutes } from "./streams.ts";
import { syncRoutes } from "./sync.ts";

export const HUB_ROUTES: readonly HubRoute[] = [...apiRoutes, ...sitePages];

export const REPOSITORY_ROUTES: readonly RepositoryRoute[] = [
  ...syncRoutes,
  ...streamRoutes,
  ...labelRoutes,
  ...repositoryPages,
];
