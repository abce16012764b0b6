import type { FastifyRequest } from "fastify";
import { refusal } from "../../core/errors.ts";
import { type Listing, mayRead, mayWrite, newListing } from "../catalog.ts";
import type { Hub } from "../hub.ts";
import type { RepositoryName } from "../names.ts";
import type { RepositoryRoute } from "./route.ts";

/**
 * A browser can send a token only as a Basic password. It does so automatically, so that form is accepted only for
 * reading.
 */
function tokenIn({ method, headers }: FastifyRequest): string {
  const [, scheme = "", value = ""] = /^(\w+) +(\S+)$/.exec(headers.authorization ?? "") ?? [];
  if (scheme.toLowerCase() === "bearer") return value;
  const isReading = scheme.toLowerCase() === "basic" && (method === "GET" || method === "HEAD");
  return isReading
    ? Buffer.from(value, "base64")
        .toString()
        .replace(/^[^:]*:/, "")
    : "";
}

/** The user of a request, or null if it has no token. A bad token is refused even where none was needed. */
export async function authenticate(hub: Hub, request: FastifyRequest): Promise<string | null> {
  if (request.headers.authorization === undefined) return null;
  const user = await hub.tokens.userOf(tokenIn(request)).catch((error: unknown) => {
    request.log.error(error);
    throw refusal("unavailable", "Tokens cannot be checked just now");
  });
  if (user === null) throw refusal("unauthorized", "The token is not valid, or has been revoked");
  return user;
}

export function requireUser(user: string | null): string {
  if (user === null) throw refusal("unauthorized", "This needs a token");
  return user;
}

/** A private repository looks to others exactly like one that does not exist. */
export function requireReadable(listing: Listing | null, user: string | null): Listing {
  if (listing === null || !mayRead(listing, user)) throw refusal("not-found", "There is no such repository");
  return listing;
}

export function requireWritable(listing: Listing, user: string | null): void {
  if (!mayWrite(listing, user))
    throw refusal("forbidden", "Only the owner and collaborators may change this repository");
}

export async function admit(hub: Hub, name: RepositoryName, user: string | null, access: RepositoryRoute["access"]) {
  if (access !== "read") requireUser(user);
  const stored = await hub.catalog.find(name);
  const listing = requireReadable(stored ?? (user === name.owner ? newListing(name) : null), user);
  if (access === "write" || access === "push") requireWritable(listing, user);
  return hub.open(stored === null && access === "push" ? await hub.catalog.ensure(listing) : listing);
}
