import type { Caller, OperationContext } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { CONFIG_RECORD, configWith, readConfig } from "../../repository/config.ts";
import { COMPACT_KEY, changeUserSetting, parseTruth, readUserSettings } from "../../repository/user-settings.ts";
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
]);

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
  };
}

export function getConfig({ repo }: OperationContext, { key }: { key: string }) {
  const { user, values } = readConfig(repo);
  const value = (ALIASES.get(key) ?? key) === "user.name" ? user.name : values.get(key);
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
  const stored = ALIASES.get(key) ?? key;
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

/** A setting of the user's own, which needs no repository. */
export function getUserConfig({ configDir }: Caller, key: string) {
  const value = readUserSettings(configDir).get(checkUserKey(key));
  if (value !== undefined) return { key, value };
  throw refusal("unknown-key", `${key} is not set.`, `\`muse config set --global ${COMPACT_KEY} true\` sets it.`);
}

/** A null value removes the key. */
export function setUserConfig<Value extends string | null>({ configDir }: Caller, key: string, value: Value) {
  const stored = checkUserKey(key).split(".");
  const truth = value === null ? null : parseTruth(value);
  if (value !== null && truth === null) {
    throw refusal("bad-value", `${key} cannot be ${JSON.stringify(value)}.`, "Give true or false.");
  }
  changeUserSetting(configDir, { key: stored, value: truth });
  return { key, value };
}

/** Such a key has no meaning in one repository, so it is the user's own even without `global`. */
export const isUserKey = (key: string) => key.toLowerCase() === COMPACT_KEY;

function checkUserKey(key: string): string {
  if (isUserKey(key)) return COMPACT_KEY;
  throw refusal(
    "unknown-key",
    `There is no global setting ${key}.`,
    `The only one is ${COMPACT_KEY}. For others, leave out --global.`,
  );
}
