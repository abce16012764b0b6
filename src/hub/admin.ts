import type { Listing, Settings } from "./catalog.ts";
import { Hub } from "./hub.ts";
import { parseFullName } from "./names.ts";
import { openStorage, type StorageLocation } from "./storage/storage.ts";

/** Works on the storage itself, so it needs no token and no running server. */
export async function administer(location: StorageLocation, { create = true } = {}) {
  const hub = new Hub(await openStorage(location, { create }));
  const { tokens, catalog } = hub;
  return {
    createToken: (user: string) => tokens.create(user),
    listTokens: () => tokens.list(),
    revokeTokens: (which: { token?: string; user?: string }) => tokens.revoke(which),
    createRepository: (name: string, settings: Settings) => catalog.create(parseFullName(name), settings),
    listRepositories: () => catalog.list(),
    setVisibility: (name: string, visibility: Listing["visibility"]) =>
      catalog.change(parseFullName(name), () => ({ visibility })),
    setCollaborator: (name: string, user: string, included: boolean) =>
      catalog.setCollaborator(parseFullName(name), user, included),
    async setDefaultBranch(name: string, branch: string) {
      return hub.open(await catalog.require(parseFullName(name))).setDefaultBranch(branch);
    },
    close: () => hub.close(),
  };
}
