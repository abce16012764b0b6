import { connect, type Socket } from "node:net";
import { checkSocket } from "../../rpc/locations.ts";

/** Null when no daemon listens there. */
export function dial(socket: string): Promise<Socket | null> {
  checkSocket(socket);
  return new Promise((resolve, reject) => {
    const connection = connect(socket, () => resolve(connection)).once("error", (error) => {
      const absent = "code" in error && ["ENOENT", "ECONNREFUSED", "EAGAIN", "ECONNRESET"].includes(String(error.code));
      if (absent) resolve(null);
      else reject(error);
    });
  });
}
