import { defined } from "../../common/defined.ts";
import type { Environment } from "../../rpc/locations.ts";
import type { Context } from "../../rpc/method.ts";

/** `launcher/request.c` has the same list. */
const SENT_VARIABLES =
  /^(MUSE_.*|HOME|XDG_(CONFIG|STATE|DATA|CACHE)_HOME|USER|LOGNAME|TZ|NODE_EXTRA_CA_CERTS|SSL_CERT_FILE|(https?|all|no)_proxy)$/i;

/** What the daemon needs to know about this process. The daemon never uses its own environment for a call. */
export function contextOf(env: Environment): Context {
  const sent = Object.keys(env).filter((name) => SENT_VARIABLES.test(name));
  return { env: Object.fromEntries(sent.map((name) => [name, defined(env[name])])), umask: process.umask() };
}

/** Reads an environment variable that is an on/off switch. */
export function isOn(value: string | undefined): boolean {
  return value !== undefined && value !== "" && value !== "0";
}
