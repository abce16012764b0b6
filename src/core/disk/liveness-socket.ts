// A process id means nothing outside its pid namespace, and a host's name can change. But a listening socket accepts
// connections for exactly as long as its process lives. So the holder of a lock listens on a socket beside its claim.
import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { systemCode } from "../errors.ts";

export const LIVENESS_SOCKET_NAME = /^[0-9a-f]{12}-([0-9a-f-]{36})\.sock$/;

let bootId: string | null | undefined;

function readBootId(): string | null {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "latin1");
  } catch {
    return null;
  }
}

/**
 * The path of a claim's socket, valid until `close`. Null on a system without /proc. A socket can be reached only from
 * the kernel and mounted volume that it was made on, so both are in its name. The path goes through the folder's
 * descriptor, because a socket's path is limited to about 100 bytes.
 */
function locate(folder: string, claimId: string): { path: string; close(): void } | null {
  if (bootId === undefined) bootId = readBootId();
  if (bootId === null) return null;
  const fd = openSync(folder, "r");
  const socket = createHash("sha256")
    .update(`${bootId}${fstatSync(fd).dev}`)
    .digest("hex")
    .slice(0, 12);
  return { path: `/proc/self/fd/${fd}/${socket}-${claimId}.sock`, close: () => closeSync(fd) };
}

/** Starts listening, and returns a function that stops. On a volume without sockets, such as FAT, this does nothing. */
export function startLivenessSocket(folder: string, claimId: string): () => void {
  const socket = locate(folder, claimId);
  if (socket === null) return () => {};
  const server = createServer((connection) => connection.destroy()).on("error", () => {});
  server.listen(socket.path).unref();
  return () => {
    server.close();
    socket.close();
  };
}

/** Whether a claim's process is alive. Null if there is no socket to ask. */
export async function probeLivenessSocket(folder: string, claimId: string): Promise<boolean | null> {
  const socket = locate(folder, claimId);
  if (socket === null) return null;
  return new Promise<boolean | null>((resolve) => {
    const probe = connect(socket.path, () => {
      probe.destroy();
      resolve(true);
    }).on("error", (error) => {
      const code = systemCode(error);
      resolve(code === "ECONNREFUSED" ? false : code === "EAGAIN" ? true : null);
    });
  }).finally(socket.close);
}
