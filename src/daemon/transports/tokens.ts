import { randomBytes } from "node:crypto";
import { dirname, join, resolve } from "node:path";
import { SerialQueue } from "../../common/serial-queue.ts";
import type { Caller } from "../../core/context/operation-context.ts";
import { makeFolders, readIfPresent, removeIfPresent, replaceFile } from "../../core/disk/files.ts";
import { messageOf, refusal } from "../../core/errors.ts";
import { hashOf } from "../../core/model/ids.ts";
import { requireRoot } from "../../core/repository/repository.ts";
import { checkTrusted } from "../../core/repository/trust.ts";
import { logFile } from "../../rpc/locations.ts";
import type { Params } from "../../rpc/methods/index.ts";
import type { Daemon } from "../daemon.ts";
import type { Request } from "../requests/request.ts";
import { LOOPBACK, type LoopbackListener, listenOnLoopback, type TokenGrant } from "./websocket.ts";

const DEFAULT_NAME = "default";

interface Token extends TokenGrant {
  readonly name: string | null;
  /** Null for a temporary token. */
  readonly file: string | null;
  readonly secret: string;
  readonly releaseKeepAlive: () => void;
}

/** The tokens that give access to the WebSocket. The listener runs as long as there is at least one. */
export class Tokens {
  /** Keyed by hash, so that the timing of a lookup reveals nothing about a secret. */
  readonly #tokens = new Map<string, Token>();
  readonly #changes = new SerialQueue();
  #listener: LoopbackListener | null = null;

  constructor(private readonly daemon: Daemon) {
    // Clients stay connected, so that a write that is running still gets its reply.
    daemon.onStop(() => {
      for (const token of this.#tokens.values()) this.#removeFile(token);
      this.#listener?.close();
    });
  }

  open(params: Params<"websocket.open">, { caller, peer }: Request) {
    const folders = params.repositories?.length ? params.repositories : ["."];
    const roots = [...new Set(folders.map((folder) => requireRoot(resolve(caller.cwd, folder))))];
    for (const root of roots) checkTrusted(root, caller.configDir);
    const origins = (params.origins ?? []).map(checkOrigin);
    const name = params.temporary ? null : (params.name ?? DEFAULT_NAME);
    return this.#changes.run(async () => {
      const { port } = await this.#listen(params.port);
      const token: Token = {
        name,
        file: name === null ? null : fileFor(caller, name),
        secret: randomBytes(32).toString("base64url"),
        confinement: { transport: "websocket", roots, readOnly: params.read_only === true, host: caller },
        origins,
        clients: new Set(),
        releaseKeepAlive: this.daemon.keepAlive(),
      };
      const replaced = this.#savedAs(token.file);
      this.#tokens.set(hashOf(token.secret), token);
      const access = { url: `ws://${LOOPBACK}:${port}/`, token: token.secret, repositories: roots };
      try {
        if (token.file === null) peer.own(`token ${hashOf(token.secret)}`, () => this.#revoke(token));
        else {
          makeFolders(dirname(token.file), 0o077);
          replaceFile(token.file, `${JSON.stringify({ version: 1, ...access }, null, 2)}\n`, 0o600);
        }
      } catch (error) {
        this.#revoke(token);
        throw error;
      }
      for (const old of replaced) this.#revoke(old);
      return { ...describe(token), ...access, page_url: `http://${LOOPBACK}:${port}/` };
    });
  }

  close({ name = DEFAULT_NAME, all }: Params<"websocket.close">, caller: Caller) {
    return this.#changes.run(() => {
      const tokens = all ? [...this.#tokens.values()] : this.#savedAs(fileFor(caller, name));
      if (tokens.length === 0 && !all) {
        throw refusal("unknown-token", `There is no token called ${name}.`, "`muse websocket status` lists them.");
      }
      for (const token of tokens) this.#revoke(token);
      return { revoked: tokens.length, listening: this.#listener !== null };
    });
  }

  status() {
    const url = this.#listener && `ws://${LOOPBACK}:${this.#listener.port}/`;
    return { url, tokens: [...this.#tokens.values()].map(describe) };
  }

  async #listen(port = 0): Promise<LoopbackListener> {
    if (this.daemon.settings.socket === null) {
      throw refusal(
        "needs-daemon",
        "A private daemon cannot serve a WebSocket.",
        "Unset MUSE_NO_DAEMON, or run this outside the sandbox.",
      );
    }
    this.#listener ??= await listenOnLoopback(this.daemon, port, (secret) => this.#tokens.get(hashOf(secret)));
    if (port === 0 || port === this.#listener.port) return this.#listener;
    throw refusal(
      "port-unavailable",
      `The daemon already listens on port ${this.#listener.port}.`,
      "Use that port, or run `muse websocket close --all` first.",
    );
  }

  #savedAs(file: string | null): Token[] {
    return [...this.#tokens.values()].filter((token) => file !== null && token.file === file);
  }

  #revoke(token: Token): void {
    if (!this.#tokens.delete(hashOf(token.secret))) return;
    for (const hangUp of token.clients) hangUp();
    token.releaseKeepAlive();
    this.#removeFile(token);
    if (this.#tokens.size > 0) return;
    this.#listener?.close();
    this.#listener = null;
  }

  /** A newer token, perhaps another daemon's, may have taken the file over. */
  #removeFile({ file, secret }: Token): void {
    try {
      if (file !== null && readIfPresent(file)?.includes(secret)) removeIfPresent(file);
    } catch (error) {
      this.daemon.log.warn({ file, cause: messageOf(error) }, "could not remove a revoked token's file");
    }
  }
}

function fileFor({ env, home }: Caller, name: string): string {
  return join(dirname(logFile(env, home)), "websocket", `${name}.json`);
}

function describe({ name, file, confinement, origins, clients }: Token) {
  return {
    name,
    token_file: file,
    repositories: [...confinement.roots],
    origins: [...origins],
    read_only: confinement.readOnly,
    clients: clients.size,
  };
}

/** Normalises a site's address to the form that a browser sends in the Origin header. */
function checkOrigin(typed: string): string {
  const url = URL.canParse(typed) ? new URL(typed) : null;
  if (url?.host && !url.host.includes("*")) return `${url.protocol}//${url.host}`;
  throw refusal("bad-value", `${JSON.stringify(typed)} is not an origin.`, "Give one such as http://localhost:5173.");
}

let tokens: Tokens | undefined;

export function tokensOf(daemon: Daemon): Tokens {
  tokens ??= new Tokens(daemon);
  return tokens;
}
