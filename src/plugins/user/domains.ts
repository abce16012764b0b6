import type { Requester } from "../../core/context/operation-context.ts";
import { messageOf } from "../../core/errors.ts";
import type { Available } from "../domain-entry.ts";
import { pluginFailed } from "../failure.ts";
import { readManifest } from "./manifest.ts";
import { readRegistration, registeredNames } from "./registrations.ts";

/** The domains that this user has added, as their files are now. A broken one fails only when it is started. */
export function userDomains(requester: Requester): Available[] {
  return registeredNames(requester.caller.configDir).map((name) => userDomain(name, requester));
}

function userDomain(name: string, requester: Requester): Available {
  let known: Pick<Available, "folder" | "extensions"> = { folder: null, extensions: [] };
  try {
    const { folder, extensions } = readRegistration(requester.caller.configDir, name);
    known = { folder, extensions };
    const manifest = readManifest(folder);
    if (manifest.domain !== name) throw new Error(`${folder} now holds the domain "${manifest.domain}"`);
    return {
      name,
      folder,
      extensions: manifest.extensions,
      references: manifest.references,
      start: async (path) => (await import("./remote-plugin.ts")).startPlugin(manifest, requester, path),
    };
  } catch (error) {
    const hint = `If it has moved, run \`muse domains add\` on its new folder. \`muse domains remove ${name}\` forgets it.`;
    return {
      name,
      ...known,
      start: (path) => Promise.reject(pluginFailed(name, "load", path, messageOf(error), hint)),
    };
  }
}
