import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { statIfPresent } from "../disk/files.ts";
import { refusal } from "../errors.ts";

const SCHEME = /^([a-z][a-z\d+.-]*):\/\//i;

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** Whether a token sent to this URL is safe from being read on the way. */
export function isConfidential(url: URL): boolean {
  return url.protocol === "https:" || isLoopback(url);
}

/** Without the closing slash, ready for a route to be added. */
export function formatUrl(url: URL): string {
  return url.origin + url.pathname.replace(/\/+$/, "");
}

/** The errors do not repeat the address, since a mistaken one may hold a secret. */
function parseWebAddress(typed: string): URL {
  const url = URL.canParse(typed) ? new URL(typed) : null;
  if (url === null || !["http:", "https:"].includes(url.protocol)) {
    throw refusal("bad-url", "That address cannot be used.", "Give an https:// address, a file:// one or a path.");
  }
  if (url.username || url.password || url.search || url.hash) {
    throw refusal(
      "bad-url",
      `An address on ${url.host} cannot hold a user, a password, a query or a fragment.`,
      "Leave those out, and store a token with `muse auth login`.",
    );
  }
  return url;
}

/** Where a repository is: on the web, or in a folder. A relative path counts from `base`. */
export function parseAddress(typed: string, base: string): URL | string {
  if (/\p{Cc}/u.test(typed)) throw refusal("bad-url", "An address cannot hold control characters.", "Type it again.");
  const scheme = SCHEME.exec(typed)?.[1]?.toLowerCase();
  if (scheme === undefined) return resolve(base, typed);
  if (scheme !== "file") return parseWebAddress(typed);
  // Python takes the text as it stands, while other programs write such addresses with percent escapes.
  const literal = resolve(base, typed.slice("file://".length).replace(/^localhost\//i, "/"));
  if (statIfPresent(literal) !== undefined) return literal;
  try {
    return fileURLToPath(typed);
  } catch {
    return literal;
  }
}

/** The address as it is kept in settings, where it has to mean the same from every folder. */
export function storedAddress(typed: string, cwd: string): string {
  const address = parseAddress(typed, cwd);
  if (address instanceof URL) return formatUrl(address);
  return /^file:\/\/\//i.test(typed) ? typed : address;
}

/** A bare host means HTTPS. */
export function parseHubAddress(typed: string): URL {
  return parseWebAddress(SCHEME.test(typed.trim()) ? typed.trim() : `https://${typed.trim()}`);
}

export function requireConfidential(url: URL): URL {
  if (isConfidential(url)) return url;
  throw refusal(
    "insecure-url",
    `${formatUrl(url)} is not encrypted, so others could read a token that is sent to it.`,
    `Use https://${url.host}. Plain http:// is only for this machine.`,
  );
}
