import { createHash } from "node:crypto";
import type { Listing } from "../catalog.ts";
import { fullName } from "../names.ts";

/** Markup that is safe to send. Only `html` makes it, so any text that reaches a page has been escaped. */
class Markup {
  constructor(readonly markup: string) {}
}

export type Html = Markup;

type Part = Html | string | number | false | readonly Part[];

function render(part: Part): string {
  if (part instanceof Markup) return part.markup;
  if (typeof part === "object") return part.map(render).join("");
  return part === false ? "" : String(part).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(strings: TemplateStringsArray, ...parts: readonly Part[]): Html {
  return new Markup(strings.map((text, at) => text + render(parts[at] ?? false)).join(""));
}

const STYLE = `
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
nav a { margin-right: 1rem }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .4rem .8rem .4rem 0; border-bottom: 1px solid #8884 }
th, code, time, small { white-space: nowrap }
small, time { opacity: .7 }
.text { white-space: pre-wrap }
`;

/** A second line of defence: no script runs, and nothing is loaded. */
export const CONTENT_POLICY = `default-src 'none'; style-src 'sha256-${createHash("sha256").update(STYLE).digest("base64")}'; base-uri 'none'; frame-ancestors 'none'`;

export function page(title: string, body: Part, links: Part = false): Html {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
<nav><a href="/">Repositories</a>${links}</nav>
<main><h1>${title}</h1>${body}</main>
</html>
`;
}

export const homeOf = (listing: Listing) => `/${fullName(listing)}`;

export function repositoryPage(listing: Listing, title: string, body: Part): Html {
  const home = homeOf(listing);
  const links = html`<a href="${home}">${fullName(listing)}</a><a href="${home}/commits">History</a><a href="${home}/releases">Releases</a>`;
  return page(title, body, links);
}

export function table(headings: readonly string[], rows: readonly (readonly Part[])[], ifEmpty: string): Html {
  if (rows.length === 0) return html`<p>${ifEmpty}</p>`;
  const lines = rows.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>\n`);
  return html`<table><tr>${headings.map((heading) => html`<th>${heading}</th>`)}</tr>\n${lines}</table>`;
}

export const prose = (text: string) => html`<div class="text">${text}</div>`;
export const commitId = (id: string) => html`<code title="${id}">${id.slice(0, 12)}</code>`;
export const day = (timestamp: string) => html`<time title="${timestamp}">${timestamp.slice(0, 10)}</time>`;

export function errorPage(status: number, detail: string): Html {
  const login = html`<p>To see a private repository, <a href="/login">log in</a> with your token as the password.</p>`;
  return page(`Error ${status}`, [prose(detail), (status === 401 || status === 404) && login]);
}
