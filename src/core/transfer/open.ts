import type { Requester } from "../context/operation-context.ts";
import { refusal } from "../errors.ts";
import { readConfig, upstreamOf } from "../repository/config.ts";
import { readHead } from "../repository/refs.ts";
import { isRepositoryRoot, type Repository } from "../repository/repository.ts";
import { formatUrl, parseAddress } from "./address.ts";
import { LocalRemote } from "./local-remote.ts";
import type { Remote } from "./remote.ts";

/** A remote as a command names it. */
export interface Target {
  /** Null for an address that was typed in place of a name. It has no tracking branches. */
  readonly name: string | null;
  readonly url: string;
  readonly address: URL | string;
}

export function targetAt(typed: string, base: string, name: string | null = null): Target {
  const address = parseAddress(typed, base);
  return { name, address, url: address instanceof URL ? formatUrl(address) : address };
}

/**
 * Finds the remote that was typed. By default it is the upstream of `branch` or of the current branch, then the only
 * remote, then `origin`.
 */
export function findTarget(repo: Repository | null, cwd: string, typed?: string, branch?: string): Target {
  const config = repo && readConfig(repo);
  const tracking = branch ?? (repo && readHead(repo).branch);
  const [first, second] = config?.remotes.keys() ?? [];
  const upstream = config && tracking ? upstreamOf(config, tracking) : null;
  const name = typed ?? upstream ?? (second ? null : first) ?? "origin";
  const settings = config?.remotes.get(name);
  if (repo !== null && settings !== undefined) return targetAt(settings.url, repo.root, name);
  const target = targetAt(name, cwd);
  if (typed !== undefined && (typed.includes("/") || isRepositoryRoot(target.url))) return target;
  throw unknownRemote(name);
}

export function unknownRemote(name: string) {
  return refusal("unknown-remote", `There is no remote "${name}".`, `Add it with \`muse remote add ${name} URL\`.`);
}

export async function withRemote<T>(
  { caller, task }: Requester,
  { address }: Target,
  use: (remote: Remote) => Promise<T>,
) {
  const remote =
    address instanceof URL
      ? new (await import("./http/http-remote.ts")).HttpRemote(address, caller, task)
      : new LocalRemote(address, caller, task);
  try {
    return await use(remote);
  } finally {
    await remote.close();
  }
}
