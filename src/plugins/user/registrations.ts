import { join } from "node:path";
import * as z from "zod";
import { DOMAIN_NAME } from "../../common/domain-name.ts";
import { formatJson } from "../../core/disk/documents.ts";
import { listIfPresent, makeFolders, removeIfPresent, replaceFile } from "../../core/disk/files.ts";
import { extensionsSchema, readJsonSettings } from "./manifest.ts";

// One file for each domain, so that two commands never write the same one.

const registrationSchema = z.object({
  version: z.literal(1),
  folder: z.string().startsWith("/"),
  /**
   * The extensions at the time it was added. They tell which files are affected if the plugin's folder goes missing.
   */
  extensions: extensionsSchema,
});

export type Registration = z.output<typeof registrationSchema>;

const folderIn = (configDir: string) => join(configDir, "domains");
const fileOf = (configDir: string, name: string) => join(folderIn(configDir), `${name}.json`);

export function registeredNames(configDir: string): string[] {
  return listIfPresent(folderIn(configDir))
    .flatMap(({ name }) => (name.endsWith(".json") ? name.slice(0, -".json".length) : []))
    .filter((name) => DOMAIN_NAME.test(name))
    .sort();
}

export function readRegistration(configDir: string, name: string): Registration {
  return readJsonSettings(fileOf(configDir, name), registrationSchema);
}

export function writeRegistration(configDir: string, name: string, registration: Registration): void {
  makeFolders(folderIn(configDir), 0o077);
  replaceFile(fileOf(configDir, name), formatJson(registration), 0o600);
}

export function deleteRegistration(configDir: string, name: string): void {
  removeIfPresent(fileOf(configDir, name));
}
