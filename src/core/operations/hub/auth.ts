import { refusal } from "../../errors.ts";
import { requireConfidential } from "../../transfer/address.ts";
import { changeIdentities, checkToken, hostKeys, type Identity, readIdentities } from "../../transfer/credentials.ts";
import { findHub, requireHub, type Visitor } from "./connection.ts";

export interface LoginOptions {
  readonly token: string;
  readonly hub?: string;
  readonly name?: string;
  readonly id?: string;
  readonly agent?: boolean;
  readonly model?: string;
}

interface Choice {
  readonly hub?: string;
  readonly all?: boolean;
}

/** An identity as results show it, without the token. */
function describe(hub: string, { type = "human", name = "", id = "", token, capabilities = [] }: Identity) {
  return { hub, type, name, id, token_set: Boolean(token), capabilities };
}

/** Makes no request: hubs have no route for logging in. */
export function login(visitor: Visitor, { token, hub, name, id, agent, model }: LoginOptions) {
  const url = requireConfidential(requireHub(visitor, hub));
  const identity = {
    type: agent ? "agent" : "human",
    ...(name && { name }),
    ...(id && { id }),
    ...(model && { model }),
    token: checkToken(token.trim(), url.host),
  };
  return changeIdentities(visitor.caller.home, (identities) => {
    for (const key of hostKeys(url)) identities.delete(key);
    identities.set(url.host, identity);
    return describe(url.host, identity);
  });
}

/**
 * The stored hosts that the command applies to. If no hub is named or connected and only one identity is stored, that
 * one is used.
 */
function chosenHosts(visitor: Visitor, { hub, all }: Choice, identities: ReadonlyMap<string, Identity>): string[] {
  if (all || (findHub(visitor, hub) === null && identities.size < 2)) return [...identities.keys()];
  return hostKeys(requireHub(visitor, hub)).filter((key) => identities.has(key));
}

export function whoami(visitor: Visitor, choice: Choice) {
  const identities = readIdentities(visitor.caller.home);
  const found = chosenHosts(visitor, choice, identities).map((host) => describe(host, identities.get(host) ?? {}));
  const [first] = found;
  if (first !== undefined) return choice.all ? found : first;
  throw refusal("not-logged-in", "No identity is stored for that hub.", "Run `muse auth login --hub URL`.");
}

export async function logout(visitor: Visitor, choice: Choice) {
  const { home } = visitor.caller;
  const removed = chosenHosts(visitor, choice, readIdentities(home));
  if (removed.length > 0) await changeIdentities(home, (identities) => removed.map((host) => identities.delete(host)));
  return { removed };
}
