import type { OperationContext, Requester } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { CONFIG_RECORD, configWith, readConfig } from "../../repository/config.ts";
import type { Repository } from "../../repository/repository.ts";
import { transact } from "../../transaction/transaction.ts";
import { formatUrl, parseHubAddress, requireConfidential } from "../../transfer/address.ts";
import { identityFor } from "../../transfer/credentials.ts";
import type { HttpClient } from "../../transfer/http/http-client.ts";

const PING_TIMEOUT_MS = 8000;

/** The context of a command that also works outside a repository, where `repo` is null. */
export interface Visitor extends Requester {
  readonly repo: Repository | null;
}

const connectedUrl = (repo: Repository | null) => (repo && readConfig(repo).values.get("hub.url")) || null;

/** The hub that was named, or else the repository's. There is no hub by default. */
export function findHub({ repo }: Visitor, typed?: string): URL | null {
  const text = typed ?? connectedUrl(repo);
  return text === null ? null : parseHubAddress(text);
}

export function requireHub(visitor: Visitor, typed?: string): URL {
  const url = findHub(visitor, typed);
  if (url !== null) return url;
  throw refusal("no-hub", "No hub is connected.", "Name one with --hub URL, or run `muse hub connect URL`.");
}

/** `use` is given the path prefix of the hub's routes. */
export async function withHub<T>(
  requester: Requester,
  url: URL,
  use: (http: HttpClient, root: string) => Promise<T>,
  options?: { readonly anonymous: boolean },
): Promise<T> {
  const http = new (await import("../../transfer/http/http-client.ts")).HttpClient(url, requester, options);
  try {
    return await use(http, url.pathname.replace(/\/+$/, ""));
  } finally {
    await http.close();
  }
}

function describeHub(home: string, url: URL) {
  const identity = identityFor(home, url);
  return {
    hub_url: formatUrl(url),
    hostname: url.host,
    authenticated: Boolean(identity?.token),
    ...(identity && {
      identity_type: identity.type ?? "human",
      identity_name: identity.name ?? "",
      identity_id: identity.id ?? "",
      capabilities: identity.capabilities,
    }),
  };
}

export function hubStatus(ctx: OperationContext) {
  return describeHub(ctx.caller.home, requireHub(ctx));
}

function setHub(ctx: OperationContext, command: string, value: string | null): Promise<string | null> {
  return transact(ctx, command, (tx) => {
    const previous = connectedUrl(ctx.repo);
    if (previous !== value) tx.writeRecord(CONFIG_RECORD, configWith(ctx.repo, [{ key: ["hub", "url"], value }]));
    return previous;
  });
}

export async function connect(ctx: OperationContext, { url }: { readonly url: string }) {
  const hub = describeHub(ctx.caller.home, requireConfidential(parseHubAddress(url)));
  const previous = await setHub(ctx, `hub connect ${hub.hub_url}`, hub.hub_url);
  if (previous !== null && previous !== hub.hub_url) ctx.task.warn(`This replaces the connection to ${previous}.`);
  return hub;
}

export async function disconnect(ctx: OperationContext) {
  return { hub_url: await setHub(ctx, "hub disconnect", null) };
}

export function ping(visitor: Visitor, { hub }: { readonly hub?: string }) {
  const url = requireHub(visitor, hub);
  const check = async (http: HttpClient, root: string) => {
    const start = performance.now();
    // On MuseHub this path is a user's page, which fails if JSON is asked for.
    const { status } = await http.open({
      method: "GET",
      path: `${root}/health`,
      accept: "*/*",
      timeoutMs: PING_TIMEOUT_MS,
    });
    return { hub_url: formatUrl(url), status, milliseconds: Math.round(performance.now() - start) };
  };
  return withHub(visitor, url, check, { anonymous: true });
}
