import type { OperationContext } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { GITIGNORE_KEY, heedsGitignore } from "../../ignore/gitignore.ts";
import { CONFIG_RECORD, configWith, readConfig } from "../../repository/config.ts";
import { parseTruth, readUserSettings } from "../../repository/user-settings.ts";
import { transact } from "../../transaction/transaction.ts";

const ALIASES = new Map([
  ["core.author", "user.name"],
  ["user.author", "user.name"],
]);

export const WATCH_KEY = "daemon.watch";

const isSecureUrl = (url: string) =>
  /^(https:\/\/[^/]|http:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?(\/|$))/i.test(url);
const anything = () => null;
const oneOf =
  (...choices: string[]) =>
  (value: string) =>
    choices.includes(value) ? null : `one of ${choices.join(", ")}`;

/** The keys that `config set` writes besides `domain.*`, each with a check that says what was expected. */
const CHECKS = new Map<string, (value: string) => string | null>([
  ["user.name", anything],
  ["user.email", anything],
  ["user.type", oneOf("human", "agent")],
  ["hub.url", (url) => (isSecureUrl(url) ? null : "an https:// address, or an http:// one on this machine")],
  [WATCH_KEY, oneOf("auto", "always", "never")],
  [GITIGNORE_KEY, (value) => (parseTruth(value) === null ? "true or false" : null)],
]);

/** As in git, letter case does not matter in the keys that Muse knows. */
export function storedKey(key: string): string {
  const folded = key.toLowerCase();
  return ALIASES.get(folded) ?? (CHECKS.has(folded) ? folded : key);
}

export function showConfig({ repo }: OperationContext) {
  const { user, remotes, values } = readConfig(repo);
  const section = (name: string) =>
    Object.fromEntries(
      [...values].flatMap(([key, value]) => (key.startsWith(`${name}.`) ? [[key.slice(name.length + 1), value]] : [])),
    );
  return {
    user: { author: user.name, ...user },
    hub: { url: values.get("hub.url") ?? "" },
    remotes: Object.fromEntries([...remotes].map(([name, { url }]) => [name, url])),
    domain: section("domain"),
    daemon: section("daemon"),
    core: section("core"),
  };
}

/** The value in force, which may be the user's own. */
export function getConfig({ repo, caller }: OperationContext, { key }: { key: string }) {
  const { user, values } = readConfig(repo);
  const stored = storedKey(key);
  const own = stored === "user.name" ? user.name : values.get(stored);
  const inherited = () =>
    stored === GITIGNORE_KEY ? String(heedsGitignore(repo)) : readUserSettings(caller.configDir).get(stored);
  const value = own || (inherited() ?? own);
  if (value === undefined || (value === "" && !key.startsWith("domain."))) {
    throw refusal("unknown-key", `${key} is not set.`, "`muse config show` lists the settings.");
  }
  return { key, value };
}

/** A null value removes the key. */
export function setConfig<Value extends string | null>(
  ctx: OperationContext,
  { key, value }: { key: string; value: Value },
) {
  const stored = storedKey(key);
  const dot = stored.indexOf(".");
  if (/^(auth|remotes)\./.test(stored)) {
    throw refusal("blocked-key", `${key} cannot be set here.`, "Use `muse auth login` or `muse remote add`.");
  }
  const check = /^domain\../s.test(stored) ? anything : CHECKS.get(stored);
  if (check === undefined) {
    throw refusal(
      "unknown-key",
      `There is no setting ${key}.`,
      `The keys are ${[...CHECKS.keys()].join(", ")} and domain.*.`,
    );
  }
  const expected = value === null ? null : check(value);
  if (expected !== null) throw refusal("bad-value", `${key} cannot be ${JSON.stringify(value)}.`, `Give ${expected}.`);
  const aliases = [...ALIASES]
    .filter(([, target]) => target === stored)
    .map(([alias]) => ({ key: alias.split("."), value: null }));
  return transact(ctx, `config ${value === null ? "unset" : "set"} ${key}`, (tx) => {
    tx.writeRecord(
      CONFIG_RECORD,
      configWith(ctx.repo, [...aliases, { key: [stored.slice(0, dot), stored.slice(dot + 1)], value }]),
    );
    return { key, value };
  });
}
