import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Requester } from "../../core/context/operation-context.ts";
import { refusal } from "../../core/errors.ts";
import { findRoot } from "../../core/repository/repository.ts";
import { isReserved } from "../built-in.ts";
import { availableDomains } from "../registry.ts";
import { readManifest } from "../user/manifest.ts";
import { deleteRegistration, registeredNames, writeRegistration } from "../user/registrations.ts";
import { startPlugin } from "../user/remote-plugin.ts";

export function refuseBuiltIn(name: string, hint: string): void {
  if (isReserved(name)) throw refusal("built-in-domain", `The domain "${name}" is built in.`, hint);
}

/** Registers the plugin in a folder, or beside a file, once it has shown that it loads. */
export async function addDomain(requester: Requester, path: string) {
  const { caller, task } = requester;
  const given = resolve(caller.cwd, path);
  if (!existsSync(given)) throw refusal("not-found", `${given} does not exist.`, "Name the folder of a plugin.");
  const folder = realpathSync.native(statSync(given).isDirectory() ? given : dirname(given));
  const manifest = readManifest(folder);
  const { domain: name, extensions } = manifest;
  refuseBuiltIn(name, `Choose another name in ${join(folder, "package.json")}.`);
  const domains = availableDomains(requester);
  const earlier = domains.find((domain) => domain.name === name)?.folder ?? folder;
  if (earlier !== folder && existsSync(join(earlier, "package.json"))) {
    const hint = `Run \`muse domains remove ${name}\` first.`;
    throw refusal("domain-exists", `The domain "${name}" is registered already, from ${earlier}.`, hint);
  }
  const { info } = await startPlugin(manifest, requester, null);
  writeRegistration(caller.configDir, name, { version: 1, folder, extensions: [...extensions] });

  for (const other of domains.filter((domain) => domain.name !== name)) {
    const shared = other.extensions.filter((extension) => extensions.includes(extension));
    if (shared.length > 0) task.warn(`The domain "${other.name}" also claims ${shared.join(", ")}.`);
  }
  const root = findRoot(folder);
  if (root !== null) {
    task.warn(
      `The plugin is inside the repository at ${root}. A checkout or pull there changes the code that Muse runs.`,
    );
  }
  return { ...info, folder };
}

/** Forgets a plugin, and leaves its folder alone. */
export function removeDomain({ caller }: Requester, name: string) {
  if (!registeredNames(caller.configDir).includes(name)) {
    refuseBuiltIn(name, `Set MUSE_SKIP_PLUGINS=${name} to work without it.`);
    throw refusal("not-found", `No domain "${name}" is registered.`, "`muse domains` lists them.");
  }
  deleteRegistration(caller.configDir, name);
  return { name };
}
