import { randomUUID } from "node:crypto";
import * as z from "zod";
import { isPlainObject } from "../common/plain-object.ts";
import { comparePaths, sortedPaths } from "../core/disk/paths.ts";
import { refusal } from "../core/errors.ts";
import { hashOf } from "../core/model/ids.ts";
import { timestamp } from "../core/time.ts";
import { type RecordStore, Table } from "./storage/records.ts";

export const publicationSchema = z.object({
  author_slug: z.string(),
  slug: z.string().regex(/^[a-z0-9][a-z0-9_-]{0,63}$/, "expected up to 64 of a-z, 0-9, - and _"),
  display_name: z.string().min(1).max(255),
  description: z.string().max(10_000).default(""),
  capabilities: z.custom<Record<string, unknown>>(isPlainObject, "expected a map"),
  viewer_type: z.string().max(64).default("generic"),
  version: z.string().max(64).default("1.0.0"),
});

const domainSchema = publicationSchema.extend({
  domain_id: z.string(),
  scoped_id: z.string(),
  manifest_hash: z.string(),
  created_at: z.string(),
});

export type PublishedDomain = z.output<typeof domainSchema>;

/**
 * Serialises as Python's `json.dumps` does with sorted keys and no spaces. That is the text that the manifest's hash
 * covers.
 */
function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join(",")}]`;
  if (isPlainObject(value)) {
    const members = sortedPaths(Object.keys(value)).map((key) => `${canonical(key)}:${canonical(value[key])}`);
    return `{${members.join(",")}}`;
  }
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Descriptions of domains. It holds no code. */
export class Marketplace {
  readonly #table;

  constructor(records: RecordStore) {
    this.#table = new Table(records, "domains", domainSchema);
  }

  async publish(publication: z.output<typeof publicationSchema>): Promise<PublishedDomain> {
    const domain = {
      ...publication,
      domain_id: randomUUID(),
      scoped_id: `@${publication.author_slug}/${publication.slug}`,
      manifest_hash: hashOf(canonical(publication.capabilities)),
      created_at: timestamp(),
    };
    if (await this.#table.create(domain.scoped_id, domain)) return domain;
    throw refusal("exists", `The domain '${domain.scoped_id}' is already registered.`);
  }

  async require(scopedId: string): Promise<PublishedDomain> {
    const domain = await this.#table.get(scopedId);
    if (domain === null) throw refusal("not-found", `There is no domain '${scopedId}'`);
    return domain;
  }

  /** Newest first. */
  async search(query: string): Promise<PublishedDomain[]> {
    const matches = (text: string) => text.toLowerCase().includes(query.toLowerCase());
    return (await this.#table.list())
      .filter(({ scoped_id, display_name, description }) => [scoped_id, display_name, description].some(matches))
      .sort((a, b) => comparePaths(b.created_at, a.created_at));
  }
}
