import { refusal } from "../core/errors.ts";

/** The first parts of the hub's own routes. */
const RESERVED = ["api", "health", "login", "o"];

export function checkUser(name: string): string {
  if (/^[a-z0-9]([a-z0-9-]{0,62}[a-z0-9])?$/.test(name) && !RESERVED.includes(name)) return name;
  throw refusal(
    "bad-user-name",
    `${JSON.stringify(name)} cannot name a user.`,
    `Use up to 64 of a-z, 0-9 and inner hyphens, but not ${RESERVED.join(", ")}.`,
  );
}

/** How a repository's name is spelled in addresses, by MuseHub's rule. */
export function slugOf(name: string): string {
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? ["repo"];
  return words.join("-").slice(0, 64).replace(/-$/, "");
}

/**
 * The slug of a name that selects a repository. A name that the slug would truncate is refused, because it could select
 * another repository, which may be public.
 */
export function checkedSlug(name: string): string {
  const words = /^[\w. -]+$/.test(name) ? name.match(/[a-z0-9]+/gi) : null;
  if (words !== null && words.join("-").length <= 64) return slugOf(name);
  throw refusal(
    "bad-repository-name",
    `${JSON.stringify(name)} cannot name a repository: use up to 64 of a-z, 0-9, -, _ and dots.`,
  );
}

export interface RepositoryName {
  readonly owner: string;
  readonly slug: string;
}

export const fullName = ({ owner, slug }: RepositoryName) => `${owner}/${slug}`;

export function parseFullName(typed: string): RepositoryName {
  const [, owner, name] = /^([^/]+)\/([^/]+)$/.exec(typed) ?? [];
  if (owner !== undefined && name !== undefined)
    return { owner: checkUser(owner.toLowerCase()), slug: checkedSlug(name) };
  throw refusal("usage", `${JSON.stringify(typed)} does not name a repository.`, "Write it as OWNER/NAME.");
}
