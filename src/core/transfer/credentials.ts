import { join } from "node:path";
import { stringify } from "smol-toml";
import * as z from "zod";
import { parseToml, readSettingsText } from "../disk/documents.ts";
import { makeFolders, replaceFile, statIfPresent } from "../disk/files.ts";
import { withLock } from "../disk/lock.ts";
import { comparePaths } from "../disk/paths.ts";
import { refusal } from "../errors.ts";

const PRIVATE = 0o077;

const identitySchema = z.looseObject({
  type: z.string().optional(),
  name: z.string().optional(),
  id: z.string().optional(),
  token: z.string().optional(),
  capabilities: z.array(z.string()).optional(),
});

export type Identity = z.output<typeof identitySchema>;

const folderIn = (home: string) => join(home, ".muse");
const fileIn = (home: string) => join(folderIn(home), "identity.toml");

/** By `host[:port]`. */
export function readIdentities(home: string): Map<string, Identity> {
  const file = fileIn(home);
  const tables = parseToml(readSettingsText(file) ?? "", z.record(z.string(), identitySchema), file);
  return new Map(Object.entries(tables).map(([host, identity]) => [host.toLowerCase(), identity]));
}

/** The keys under which an address may be stored. Python keeps a default port if the user typed it. */
export function hostKeys({ host, port, protocol }: URL): string[] {
  return port === "" ? [host, `${host}:${protocol === "https:" ? 443 : 80}`] : [host];
}

export function identityFor(home: string, url: URL): Identity | null {
  const identities = readIdentities(home);
  return (
    hostKeys(url)
      .map((key) => identities.get(key))
      .find(Boolean) ?? null
  );
}

/** A token goes into a header, so it must be one run of visible ASCII. */
export function checkToken(token: string, host: string): string {
  if (/^[!-~]{1,8192}$/.test(token)) return token;
  throw refusal(
    "bad-token",
    `The token for ${host} is empty, too long, or holds spaces or unusual characters.`,
    "Copy it again, and run `muse auth login`.",
  );
}

export function changeIdentities<T>(home: string, change: (identities: Map<string, Identity>) => T): Promise<T> {
  const file = fileIn(home);
  makeFolders(folderIn(home), PRIVATE);
  return withLock(join(folderIn(home), "identity-locks"), { umask: PRIVATE }, () => {
    if (statIfPresent(file)?.isSymbolicLink()) {
      throw refusal("unsafe-path", `${file} is a symlink, so no token is written to it.`, "Make it a plain file.");
    }
    const identities = readIdentities(home);
    const result = change(identities);
    const tables = [...identities].sort(([a], [b]) => comparePaths(a, b));
    replaceFile(file, `${stringify(Object.fromEntries(tables)).trimEnd()}\n`, 0o600);
    return result;
  });
}
