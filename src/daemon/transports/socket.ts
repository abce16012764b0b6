import { chmodSync, renameSync } from "node:fs";
import { createServer } from "node:net";
import { dirname } from "node:path";
import { removeIfPresent, statIfPresent } from "../../core/disk/files.ts";
import type { Lock } from "../../core/disk/lock.ts";
import type { Daemon } from "../daemon.ts";
import { serveStream } from "./stream.ts";

/** Serves the socket that `claim` is for, until the daemon stops. */
export async function listenOnSocket(daemon: Daemon, socket: string, claim: Lock): Promise<void> {
  const server = createServer({ allowHalfOpen: true }, (connection) => {
    void serveStream(daemon, "socket", connection, connection).then(() => connection.destroySoon());
  });
  // When Node closes a server, it unlinks the path that it bound, even if another daemon has that path by then. So bind
  // a temporary path, and rename it.
  const bound = `${dirname(socket)}/.${process.pid.toString(36)}`;
  removeIfPresent(bound);
  await new Promise<void>((resolve, reject) => server.once("error", reject).listen(bound, resolve));
  server.on("error", (error) => daemon.log.warn({ cause: error.message }, "could not accept a connection"));
  chmodSync(bound, 0o600);
  const inode = statIfPresent(bound)?.ino;
  renameSync(bound, socket);

  const isOurs = () => statIfPresent(socket)?.ino === inode;
  daemon.onTick(() => void (isOurs() || daemon.stop("its socket is gone")));
  // The server keeps accepting, so a client that was already connecting is told to try again and is not cut off.
  daemon.onStop(() => {
    if (isOurs()) removeIfPresent(socket);
    claim.release();
  });
}
