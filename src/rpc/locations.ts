import { lstatSync, mkdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { RpcError } from "./protocol.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** A socket's path must fit in 104 bytes on macOS, with room for the name that it is first bound under. */
const MAX_SOCKET_BYTES = 96;

const userId = () => process.geteuid?.() ?? 0;

/** `shell/connection.zsh` and `launcher/socket.c` derive the same path, and have to change with this. */
export function socketPath(env: Environment): string {
  const own = `/tmp/muse-${userId()}`;
  // Under sudo, the variable may still name the other user's folder.
  const runtime = env.XDG_RUNTIME_DIR && isOwnFolder(env.XDG_RUNTIME_DIR) ? `${env.XDG_RUNTIME_DIR}/muse` : own;
  const path = resolve(env.MUSE_SOCKET || `${runtime}/daemon.sock`);
  if (Buffer.byteLength(path) <= MAX_SOCKET_BYTES) return path;
  const hash = Buffer.from(path).reduce((sum, byte) => Math.imul(sum ^ byte, 16777619) >>> 0, 2166136261);
  return `${own}/${hash}.sock`;
}

function isOwnFolder(path: string): boolean {
  try {
    return statSync(path).uid === userId();
  } catch {
    return false;
  }
}

/**
 * Makes the socket's folder. If Muse chose the folder, it must be private. If the user chose it, that is up to them.
 */
export function prepareSocketFolder(socket: string, env: Environment): void {
  const folder = dirname(socket);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = lstatSync(folder);
  const chosenByUser = env.MUSE_SOCKET && resolve(env.MUSE_SOCKET) === socket;
  if (!chosenByUser && (!stats.isDirectory() || stats.uid !== userId() || stats.mode & 0o077)) throw notPrivate(folder);
  checkSocket(socket);
}

/** Refuses a socket that belongs to another user, and a file that is not a socket, which must never be replaced. */
export function checkSocket(socket: string): void {
  const stats = lstatSync(socket, { throwIfNoEntry: false });
  if (stats !== undefined && (stats.uid !== userId() || !stats.isSocket())) throw notPrivate(socket);
}

function notPrivate(path: string): RpcError {
  return new RpcError({
    code: "unsafe-socket",
    message: `${path} is not a private place for your daemon's socket.`,
    hints: ["Remove it, or set MUSE_SOCKET to a new path in a folder of your own."],
    exitCode: 3,
  });
}

export function logFile(env: Environment, home: string): string {
  const state = env.XDG_STATE_HOME || join(home, ".local", "state");
  // Under sudo, HOME may still be the other user's, where a file of root's would be in their way.
  const base = [state, home].find((path) => statSync(path, { throwIfNoEntry: false }));
  return join(base === undefined || isOwnFolder(base) ? `${state}/muse` : `/tmp/muse-${userId()}`, "daemon.log");
}
