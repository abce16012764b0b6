import { readFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";

/**
 * Everything in this folder is served to anyone on this machine, so it must hold no user data. Pages fetch their data
 * with a token.
 */
export const PAGES_FOLDER = `${import.meta.dirname}/pages`;

const TYPES = new Map([
  ["html", "text/html; charset=utf-8"],
  ["js", "text/javascript; charset=utf-8"],
  ["css", "text/css; charset=utf-8"],
  ["svg", "image/svg+xml"],
]);

/** Answers a plain HTTP request with a file that lies directly in `folder`. The `Host` header has been checked. */
export async function servePage(folder: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
  if (request.method !== "GET" && request.method !== "HEAD") {
    response.writeHead(405, { Allow: "GET, HEAD" }).end();
    return;
  }
  const path = request.url?.split("?", 1)[0];
  const [, name, extension = ""] = /^\/([\w-]+\.(\w+))$/.exec(path === "/" ? "/index.html" : `${path}`) ?? [];
  const type = TYPES.get(extension);
  const body = type === undefined ? null : await readFile(`${folder}/${name}`).catch(() => null);
  const policy = `default-src 'self'; img-src 'self' data:; connect-src 'self' ws://${request.headers.host}`;
  response.writeHead(body === null ? 404 : 200, {
    "Content-Type": body === null ? "text/plain; charset=utf-8" : type,
    "Content-Security-Policy": `${policy}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
  });
  response.end(body ?? "There is no such page.\n");
}
