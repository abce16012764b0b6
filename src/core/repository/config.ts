import { stringify } from "smol-toml";
import * as z from "zod";
import { isPlainObject } from "../../common/plain-object.ts";
import { parseToml, readSettingsText } from "../disk/documents.ts";
import type { Repository } from "./repository.ts";

export const CONFIG_RECORD = "config.toml";

export interface RemoteSettings {
  readonly url: string;
  /** The one local branch that tracks this remote. */
  readonly branch: string | null;
}

export interface Config {
  readonly user: { readonly name: string; readonly email: string; readonly type: string };
  readonly remotes: ReadonlyMap<string, RemoteSettings>;
  /** Every plain value, as text, under its dotted key. */
  readonly values: ReadonlyMap<string, string>;
}

type Table = Record<string, unknown>;

const tableSchema = z.custom<Table>(isPlainObject);

function readTable(path: string): Table {
  return parseToml(readSettingsText(path) ?? "", tableSchema, path);
}

/** Python writes dotted keys unquoted, so they read back as nested tables; flattening makes both forms one. */
function flatten(table: Table, prefix: string, values: Map<string, string>): Map<string, string> {
  for (const [key, value] of Object.entries(table)) {
    if (isPlainObject(value) && !(value instanceof Date)) flatten(value, `${prefix}${key}.`, values);
    else values.set(prefix + key, typeof value === "string" ? value : JSON.stringify(value));
  }
  return values;
}

/** Every plain value in a settings file, as text, under its dotted key. */
export const valuesIn = (file: string) => flatten(readTable(file), "", new Map());

export function readConfig(repo: Repository): Config {
  const values = valuesIn(repo.recordPath(CONFIG_RECORD));
  const remotes = new Map<string, RemoteSettings>();
  for (const [key, url] of values) {
    const name = /^remotes\.(.+)\.url$/s.exec(key)?.[1];
    if (name !== undefined) remotes.set(name, { url, branch: values.get(`remotes.${name}.branch`) || null });
  }
  const user = {
    name: values.get("user.name") || values.get("user.author") || values.get("core.author") || "",
    email: values.get("user.email") ?? "",
    type: values.get("user.type") || "human",
  };
  return { user, remotes, values };
}

export interface Setting {
  /** The tables down to the key, such as `["remotes", "origin", "url"]`. */
  readonly key: readonly string[];
  /** Null removes the key, or the whole table. */
  readonly value: string | boolean | null;
}

export const configWith = (repo: Repository, settings: readonly Setting[]) =>
  fileWith(repo.recordPath(CONFIG_RECORD), settings);

/** The text of a settings file with these settings changed. Unknown keys are kept; comments are not. */
export function fileWith(file: string, settings: readonly Setting[]): string {
  const root = readTable(file);
  for (const { key, value } of settings) {
    removeKey(root, key.join("."));
    if (value !== null) insertKey(root, key, value);
  }
  return `${stringify(root).trimEnd()}\n`;
}

function removeKey(table: Table, dotted: string): void {
  for (const [name, value] of Object.entries(table)) {
    if (name === dotted) delete table[name];
    else if (isPlainObject(value) && dotted.startsWith(`${name}.`)) removeKey(value, dotted.slice(name.length + 1));
  }
}

function insertKey(table: Table, [name = "", ...rest]: readonly string[], value: unknown): void {
  const existing = Object.hasOwn(table, name) ? table[name] : undefined;
  const inner = isPlainObject(existing) ? existing : {};
  if (rest.length > 0) insertKey(inner, rest, value);
  // Plain assignment would treat `__proto__` as the prototype.
  Object.defineProperty(table, name, { value: rest.length > 0 ? inner : value, enumerable: true, configurable: true });
}

/** The settings that make a branch track a remote, or none. */
export function trackingSettings({ remotes }: Config, branch: string, remote: string | null): Setting[] {
  // Python Muse stores one tracking branch in each remote's table. If that slot is taken, `[upstream]` is used.
  const holder = remote === null ? null : (remotes.get(remote)?.branch ?? null);
  const taken = remote === null || (holder !== null && holder !== branch);
  const former = [...remotes].filter(([name, settings]) => name !== remote && settings.branch === branch);
  return [
    ...former.map(([name]) => ({ key: ["remotes", name, "branch"], value: null })),
    { key: ["upstream", branch], value: taken ? remote : null },
    ...(taken ? [] : [{ key: ["remotes", remote, "branch"], value: branch }]),
  ];
}

/** The remote that a branch tracks. */
export function upstreamOf({ remotes, values }: Config, branch: string): string | null {
  // Python can store only one tracking branch for each remote. `[upstream]` holds the others.
  const listed = values.get(`upstream.${branch}`);
  if (listed !== undefined && remotes.has(listed)) return listed;
  return [...remotes].find(([, remote]) => remote.branch === branch)?.[0] ?? null;
}
