import { resolve } from "node:path";
import { rootCertificates } from "node:tls";
import { type Dispatcher, EnvHttpProxyAgent } from "undici";
import type { Caller } from "../../context/operation-context.ts";
import { readIfPresent } from "../../disk/files.ts";
import { refusal } from "../../errors.ts";

const CONNECT_TIMEOUT_MS = 15_000;
/** MuseHub may work this long on a push before it answers. */
const SILENCE_TIMEOUT_MS = 300_000;

/** An HTTP agent that follows the caller's proxy and CA variables. With `direct`, it uses no proxy. */
export function agentFor(caller: Caller, direct: boolean): Dispatcher {
  const variable = (name: string) => caller.env[name] || caller.env[name.toUpperCase()] || "";
  const proxy = (name: string) => (direct ? "" : proxyAddress(name, variable(name) || variable("all_proxy")));
  const tls = { ca: authoritiesOf(caller), timeout: CONNECT_TIMEOUT_MS };
  return new EnvHttpProxyAgent({
    httpProxy: proxy("http_proxy"),
    httpsProxy: proxy("https_proxy"),
    noProxy: variable("no_proxy"),
    // Proxies seldom allow a tunnel to a port that is not HTTPS's.
    proxyTunnel: false,
    connect: tls,
    requestTls: tls,
    proxyTls: tls,
    headersTimeout: SILENCE_TIMEOUT_MS,
    bodyTimeout: SILENCE_TIMEOUT_MS,
  });
}

/** The error leaves the value out, since it may hold a password. */
function proxyAddress(name: string, value: string): string {
  const address = value === "" || value.includes("://") ? value : `http://${value}`;
  if (address === "" || URL.canParse(address)) return address;
  throw refusal(
    "bad-proxy",
    `${name} or all_proxy does not hold an address.`,
    "Set it to http://HOST:PORT, or unset it.",
  );
}

function authoritiesOf({ env, cwd }: Caller): string[] | undefined {
  const extra = ["NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE"].flatMap((name) => {
    const file = env[name];
    if (!file) return [];
    const text = readIfPresent(resolve(cwd, file))?.toString();
    if (text !== undefined) return text;
    throw refusal("bad-ca-file", `${name} names ${file}, which is not a file.`, "Correct the variable, or unset it.");
  });
  return extra.length === 0 ? undefined : [...rootCertificates, ...extra];
}
