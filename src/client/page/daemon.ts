import { JSONRPCClient, JSONRPCErrorException } from "json-rpc-2.0";
import { isPlainObject } from "../../common/plain-object.ts";
import type { MethodName, Params, Result } from "../../rpc/methods/index.ts";
import { RpcError } from "../../rpc/protocol.ts";

export interface Access {
  readonly token: string;
  readonly root: string;
  readonly readOnly: boolean;
}

/** Moves the token from the address bar to this tab's storage, where it outlives a reload but is in no bookmark. */
export function takeAccess(): Access | null {
  if (location.hash !== "") {
    sessionStorage.setItem("access", location.hash.slice(1));
    history.replaceState(null, "", location.pathname);
  }
  const fields = new URLSearchParams(sessionStorage.getItem("access") ?? "");
  const [token, root] = [fields.get("token"), fields.get("root")];
  return token && root ? { token, root, readOnly: fields.has("read_only") } : null;
}

/** Typed calls about one worktree, over the WebSocket. */
export class Daemon {
  onChanged = () => {};
  onClosed = () => {};
  readonly #client: JSONRPCClient;

  /** Null if the daemon is gone or refuses the token. */
  static connect(access: Access): Promise<Daemon | null> {
    const socket = new WebSocket(`ws://${location.host}/?token=${encodeURIComponent(access.token)}`);
    return new Promise((resolve) => {
      socket.addEventListener("open", () => resolve(new Daemon(socket, access)));
      socket.addEventListener("close", () => resolve(null));
    });
  }

  private constructor(
    socket: WebSocket,
    readonly access: Access,
  ) {
    const gone = "The page is no longer connected. Run `muse ui` again.";
    this.#client = new JSONRPCClient((request) => {
      if (socket.readyState !== WebSocket.OPEN) throw new Error(gone);
      socket.send(JSON.stringify(request));
    });
    socket.addEventListener("message", ({ data }) => {
      const message = JSON.parse(data);
      if (message.method === "changed") this.onChanged();
      else if ("id" in message) this.#client.receive(message);
    });
    socket.addEventListener("close", () => {
      this.#client.rejectAllPendingRequests(gone);
      this.onClosed();
    });
  }

  /** The daemon's handlers are checked against the declaration that these types come from. */
  async call<Name extends MethodName>(method: Name, params: Params<Name>): Promise<Result<Name>> {
    return this.#client.request(method, { ...params, cwd: this.access.root });
  }
}

/** What went wrong, and what to do about it. */
export function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (!(error instanceof JSONRPCErrorException) || !isPlainObject(error.data)) return error.message;
  return [error.message, ...RpcError.from({ data: error.data }).hints].join(" ");
}
