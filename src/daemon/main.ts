import { messageOf } from "../core/errors.ts";
import { type Environment, prepareSocketFolder, socketPath } from "../rpc/locations.ts";
import { closeInheritedDescriptors } from "./process/inheritance.ts";
import { claimSocket, killDaemon } from "./process/socket-claim.ts";

/**
 * Runs the daemon's process, and returns its exit code. The modes are `detached`, `foreground`, `private` and `kill`.
 * The socket is claimed before the rest of the code is loaded, so a process that loses the race to start exits cheaply.
 */
export async function main(mode: string | undefined, env: Environment): Promise<number> {
  try {
    if (mode === "detached") closeInheritedDescriptors();
    if (mode === "private") return await (await import("./start.ts")).serve(env, null, false);
    if (mode === "kill") await killDaemon(socketPath(env));
    else {
      const socket = socketPath(env);
      prepareSocketFolder(socket, env);
      const claim = await claimSocket(socket);
      if (claim !== null)
        return await (await import("./start.ts")).serve(env, { socket, claim }, mode === "foreground");
      if (mode === "foreground") {
        process.stderr.write(
          `error: A daemon already listens on ${socket}.\nhint: Stop it with \`muse daemon stop\`.\n`,
        );
        return 1;
      }
    }
    return 0;
  } catch (error) {
    process.stderr.write(`error: The daemon cannot run: ${messageOf(error)}\n`);
    return 3;
  }
}
