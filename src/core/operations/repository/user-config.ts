import type { Caller } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { checkNewBranchName } from "../../repository/refs.ts";
import {
  COMPACT_KEY,
  changeUserSetting,
  DEFAULT_BRANCH_KEY,
  parseTruth,
  readUserSettings,
  userSettingsFile,
} from "../../repository/user-settings.ts";
import { storedKey } from "./config.ts";

/** Checks a value, and gives the form in which it is stored. */
type Parser = (value: string, key: string) => string | boolean;

const asText: Parser = (value) => value;

const asTruth: Parser = (value, key) => {
  const truth = parseTruth(value);
  if (truth !== null) return truth;
  throw refusal("bad-value", `${key} cannot be ${JSON.stringify(value)}.`, "Give true or false.");
};

/** These are the user's own even without `global`. Some name a program to run, which a repository must never choose. */
const ONLY_GLOBAL = new Map<string, Parser>([
  [COMPACT_KEY, asTruth],
  [DEFAULT_BRANCH_KEY, (value) => checkNewBranchName(value)],
  ["core.editor", asText],
  ["merge.tool", asText],
  ["mergetool.*.cmd", asText],
  ["mergetool.*.trustexitcode", asTruth],
]);

const PARSERS = new Map([["user.name", asText], ["user.email", asText], ...ONLY_GLOBAL]);

const patternOf = (key: string) =>
  storedKey(key)
    .toLowerCase()
    .replace(/^mergetool\.[^.]+\./, "mergetool.*.");

export const isOnlyGlobal = (key: string) => ONLY_GLOBAL.has(patternOf(key));

function parserFor(key: string): Parser {
  const parser = PARSERS.get(patternOf(key));
  if (parser !== undefined) return parser;
  throw refusal(
    "unknown-key",
    `There is no global setting ${key}.`,
    `The global ones are ${[...PARSERS.keys()].join(", ")}.`,
  );
}

/** A setting of the user's own, which needs no repository. */
export function getUserConfig({ configDir }: Caller, key: string) {
  parserFor(key);
  const value = readUserSettings(configDir).get(storedKey(key).toLowerCase());
  if (value !== undefined) return { key, value };
  throw refusal("unknown-key", `${key} is not set.`, `\`muse config --global ${key} VALUE\` sets it.`);
}

/** A null value removes the key. */
export function setUserConfig<Value extends string | null>({ configDir }: Caller, key: string, value: Value) {
  const parse = parserFor(key);
  const setting = { key: storedKey(key).toLowerCase().split("."), value: value === null ? null : parse(value, key) };
  changeUserSetting(configDir, setting);
  return { key, value };
}

export const listUserConfig = ({ configDir }: Caller) => ({
  path: userSettingsFile(configDir),
  settings: Object.fromEntries(readUserSettings(configDir)),
});
