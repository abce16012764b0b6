import { once } from "node:events";
import { createServer, type IncomingMessage, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { WebSocketServer } from "ws";
import { messageOf, refusal } from "../../core/errors.ts";
import { MAX_REQUEST_BYTES } from "../../rpc/protocol.ts";
import type { Confinement } from "../confinement.ts";
import type { Daemon } from "../daemon.ts";
import { PAGES_FOLDER, servePage } from "./pages.ts";
import { RequestQueue } from "./request-queue.ts";

export const LOOPBACK = "127.0.0.1";
const MAX_CONNECTIONS = 512;

/** What a token gives access to. */
export interface TokenGrant {
  readonly confinement: Confinement;
  /** The sites that may use it, beside the daemon's own pages. */
  readonly origins: readonly string[];
  /** For each client that is using the token, a function that disconnects it. */
  readonly clients: Set<() => void>;
}

export interface LoopbackListener {
  readonly port: number;
  close(): void;
}

/** Serves JSON-RPC over WebSocket, and static pages, to this machine only. Port 0 is any free one. */
export async function listenOnLoopback(
  daemon: Daemon,
  wanted: number,
  admit: (token: string) => TokenGrant | undefined,
): Promise<LoopbackListener> {
  const sockets = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: MAX_REQUEST_BYTES });
  const server = createServer((request, response) => {
    if (hasOwnHost(request)) void servePage(PAGES_FOLDER, request, response);
    else response.writeHead(403).end();
  });
  server.maxConnections = MAX_CONNECTIONS;

  server.on("upgrade", (request, socket, head) => {
    socket.on("error", () => socket.destroy());
    if (!hasOwnHost(request)) return turnAway(socket, 403, "The Host header does not name this listener.");
    const grant = admit(tokenOf(request));
    if (grant === undefined) return turnAway(socket, 401, "The token is missing, wrong or revoked.");
    // Only browsers send an Origin, and a page cannot forge it.
    const { origin, host } = request.headers;
    if (origin !== undefined && origin !== `http://${host?.toLowerCase()}` && !grant.origins.includes(origin)) {
      return turnAway(socket, 403, "The token was not made for this Origin.");
    }
    sockets.handleUpgrade(request, socket, head, (client) => {
      const requests = new RequestQueue(daemon, {
        transport: "websocket",
        confinement: grant.confinement,
        wantsProgress: false,
        send: (message) => client.send(message),
        input: client,
        output: socket,
      });
      let admitted = true;
      const hangUp = () => {
        admitted = false;
        grant.clients.delete(hangUp);
        requests.close();
        client.close(1001, "The token was revoked.");
      };
      grant.clients.add(hangUp);
      client.on("message", (data) => admitted && requests.take(data.toString()));
      client.on("close", hangUp).on("error", hangUp);
    });
  });

  await once(server.listen(wanted, LOOPBACK), "listening").catch((error) => {
    throw refusal("port-unavailable", `Cannot listen on port ${wanted}: ${messageOf(error)}.`, "Choose another port.");
  });
  server.on("error", (error) => daemon.log.warn({ cause: error.message }, "could not accept a connection"));
  const address = server.address();
  return {
    port: typeof address === "object" && address !== null ? address.port : wanted,
    close: () => server.close().closeAllConnections(),
  };
}

/**
 * Guards against DNS rebinding: a site whose name has been pointed at this machine still sends its own name as the
 * Host.
 */
function hasOwnHost({ headers, socket }: IncomingMessage): boolean {
  return [LOOPBACK, "localhost"].some((name) => headers.host?.toLowerCase() === `${name}:${socket.localPort}`);
}

/** The token may also be in the query, because a browser cannot set headers on a WebSocket. */
function tokenOf({ headers, url = "" }: IncomingMessage): string {
  const bearer = /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
  return bearer ?? new URLSearchParams(url.split("?")[1]).get("token") ?? "";
}

function turnAway(socket: Duplex, status: number, reason: string): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: text/plain`;
  socket.end(`${head}\r\nContent-Length: ${reason.length}\r\n\r\n${reason}`, () => socket.destroy());
}
