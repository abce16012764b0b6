import * as z from "zod";
import { DOMAIN_NAME, EXAMPLE_DOMAINS } from "../common/domain-name.ts";
import { refusal } from "../core/errors.ts";
import { hashOf } from "../core/model/ids.ts";
import { checkNewBranchName } from "../core/repository/refs.ts";
import { timestamp } from "../core/time.ts";
import { checkUser, fullName, type RepositoryName } from "./names.ts";
import { type RecordStore, Table } from "./storage/records.ts";

export const visibilitySchema = z.enum(["private", "public"]);

/** Loose, so that a hub keeps what a later version on the same storage has added. */
const listingSchema = z.looseObject({
  repo_id: z.string(),
  owner: z.string(),
  slug: z.string(),
  description: z.string(),
  visibility: visibilitySchema,
  /** Null until the first push sets it. */
  domain: z.string().nullable(),
  default_branch: z.string(),
  collaborators: z.array(z.string()),
  created_at: z.string(),
});

/** What the hub knows about a repository, apart from what is in it. */
export type Listing = z.output<typeof listingSchema>;

export type Settings = Partial<Pick<Listing, "description" | "visibility" | "domain" | "default_branch">>;

export function mayWrite({ owner, collaborators }: Listing, user: string | null): boolean {
  return user !== null && (user === owner || collaborators.includes(user));
}

export function mayRead(listing: Listing, user: string | null): boolean {
  return listing.visibility === "public" || mayWrite(listing, user);
}

/**
 * The id is derived from the name, so the empty repository that an owner is shown is the same one that a push then
 * creates.
 */
export function newListing({ owner, slug }: RepositoryName, settings: Settings = {}): Listing {
  const { description = "", visibility = "private", domain = null, default_branch = "main" } = settings;
  if (domain !== null && !DOMAIN_NAME.test(domain)) {
    throw refusal(
      "bad-domain",
      `${JSON.stringify(domain)} cannot name a domain.`,
      `Use a name such as ${EXAMPLE_DOMAINS}.`,
    );
  }
  return {
    repo_id: hashOf(fullName({ owner, slug })).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5"),
    owner,
    slug,
    description,
    visibility,
    domain,
    default_branch: checkNewBranchName(default_branch),
    collaborators: [],
    created_at: timestamp(),
  };
}

function existing(name: RepositoryName, listing: Listing | null): Listing {
  if (listing !== null) return listing;
  throw refusal("not-found", `There is no repository ${fullName(name)}.`, "`muse hub repo list` lists them.");
}

export class Catalog {
  readonly #table;

  constructor(records: RecordStore) {
    this.#table = new Table(records, "repositories", listingSchema);
  }

  find(name: RepositoryName): Promise<Listing | null> {
    return this.findById(newListing(name).repo_id);
  }

  findById(repoId: string): Promise<Listing | null> {
    return this.#table.get(repoId);
  }

  async require(name: RepositoryName): Promise<Listing> {
    return existing(name, await this.find(name));
  }

  async list(): Promise<Listing[]> {
    return (await this.#table.list()).sort((a, b) => (fullName(a) < fullName(b) ? -1 : 1));
  }

  async create(name: RepositoryName, settings: Settings): Promise<Listing> {
    const listing = newListing(name, settings);
    if (await this.#table.create(listing.repo_id, listing)) return listing;
    throw refusal("exists", `There is already a repository ${fullName(name)}.`, "Choose another name.");
  }

  ensure(listing: Listing): Promise<Listing> {
    return this.#table.update(listing.repo_id, (stored) => stored ?? listing);
  }

  change(name: RepositoryName, edit: (listing: Listing) => Partial<Listing>): Promise<Listing> {
    return this.#table.update(newListing(name).repo_id, (stored) => {
      const listing = existing(name, stored);
      return { ...listing, ...edit(listing) };
    });
  }

  setCollaborator(name: RepositoryName, user: string, included: boolean): Promise<Listing> {
    checkUser(user);
    return this.change(name, ({ collaborators }) => {
      const others = collaborators.filter((other) => other !== user);
      if (included) return { collaborators: [...others, user].sort() };
      if (others.length < collaborators.length) return { collaborators: others };
      // Refuse an unknown name, or a typo would look as if access had been taken away.
      const hint = others.length === 0 ? "It has none." : `It has ${others.join(", ")}.`;
      throw refusal("not-found", `${fullName(name)} has no collaborator "${user}".`, hint);
    });
  }
}
