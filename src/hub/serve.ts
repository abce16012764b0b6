import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import { messageOf, refusal, systemCode } from "../core/errors.ts";
import { createServer } from "./http/server.ts";
import { Hub } from "./hub.ts";
import { migrate } from "./migration.ts";
import { openStorage, type StorageLocation } from "./storage/storage.ts";

/** How long running requests get to finish. One that is cut off can be resumed. */
const GRACE_MS = 5000;

export interface ServeOptions extends StorageLocation {
  readonly host: string;
  readonly port: number;
  readonly tls?: { readonly cert: string; readonly key: string };
  readonly verbose?: boolean;
  /** Is told what the operator should know before the hub starts to listen. */
  readonly onNotice?: (message: string) => void;
}

function readTls({ cert, key }: { readonly cert: string; readonly key: string }) {
  try {
    const tls = { cert: readFileSync(cert), key: readFileSync(key) };
    createSecureContext(tls);
    return tls;
  } catch (error) {
    throw refusal(
      "bad-tls",
      `Cannot use ${cert} and ${key}: ${messageOf(error)}.`,
      "Give a certificate and its key, as PEM.",
    );
  }
}

export async function serve({ host, port, tls: files, verbose, onNotice = () => {}, ...location }: ServeOptions) {
  const tls = files && readTls(files);
  const storage = await openStorage(location, { create: true });
  const hub = new Hub(storage);
  await migrate(storage, location.data, onNotice).catch(async (error: unknown) => {
    await hub.close();
    throw error;
  });
  const app = createServer(hub, { tls, verbose });
  try {
    await app.listen({ host, port });
  } catch (error) {
    await hub.close();
    const cause = systemCode(error) === "EADDRINUSE" ? "the port is in use" : messageOf(error);
    throw refusal(
      "cannot-listen",
      `Cannot listen on ${host}, port ${port}: ${cause}.`,
      "Choose another --host or --port.",
    );
  }
  const [bound] = app.addresses();
  return {
    url: `${tls ? "https" : "http"}://${host.includes(":") ? `[${host}]` : host}:${typeof bound === "object" ? bound.port : port}`,
    async stop() {
      const cutOff = setTimeout(() => app.server.closeAllConnections(), GRACE_MS);
      await app.close();
      clearTimeout(cutOff);
      await hub.close();
    },
  };
}
