import { Catalog, type Listing } from "./catalog.ts";
import { HistoryCache } from "./hosted-history.ts";
import { HostedRepository } from "./hosted-repository.ts";
import { Marketplace } from "./marketplace.ts";
import type { Storage } from "./storage/storage.ts";
import { Tokens } from "./tokens.ts";

/** All that a hub holds. It keeps no state of its own, so any number of processes can serve one storage. */
export class Hub {
  readonly tokens: Tokens;
  readonly catalog: Catalog;
  readonly marketplace: Marketplace;
  readonly #cache = new HistoryCache();

  constructor(private readonly storage: Storage) {
    this.tokens = new Tokens(storage.records);
    this.catalog = new Catalog(storage.records);
    this.marketplace = new Marketplace(storage.records);
  }

  open(listing: Listing): HostedRepository {
    return new HostedRepository(this.storage, this.#cache, this.catalog, listing);
  }

  close(): Promise<void> {
    return this.storage.records.close();
  }
}
