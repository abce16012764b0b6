import { symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Caller } from "../../core/context/operation-context.ts";
import { createFile, listIfPresent, makeFolders, statIfPresent, writeAll } from "../../core/disk/files.ts";
import { refusal } from "../../core/errors.ts";
import { checkDomainName } from "../../core/operations/repository/create.ts";
import { refuseBuiltIn } from "./register.ts";
import { pluginTemplate } from "./template.ts";

/** Writes a working plugin into a new or empty folder. It is not registered. */
export function newPlugin({ cwd, umask }: Caller, name: string, directory = name) {
  checkDomainName(name);
  refuseBuiltIn(name, "Choose another name.");
  const folder = resolve(cwd, directory);
  if (statIfPresent(folder)?.isFile() || listIfPresent(folder).length > 0) {
    throw refusal("already-exists", `${folder} exists and is not an empty folder.`, "Name another with --dir.");
  }
  makeFolders(join(folder, "node_modules"), umask);
  const files = Object.entries(pluginTemplate(name));
  for (const [file, text] of files) createFile(join(folder, file), 0o666 & ~umask, (fd) => writeAll(fd, text));
  // Link Muse as `npm link` would, so that the test runs and an editor finds the types without installing anything.
  symlinkSync(dirname(import.meta.dirname), join(folder, "node_modules/muse-vcs"));
  return { name, folder, files: files.map(([file]) => file) };
}
