import * as fs from "node:fs";
import { dirname } from "node:path";

/** Every file and link below a folder, without following a link: `-> target`, or the content after `+x ` or nothing. */
export function treeOnDisk(root: string, skipped = /^\.(muse(ignore|attributes)?|git)$/): Record<string, string> {
  const found = {};
  const visit = (folder: string) => {
    for (const entry of fs.readdirSync(`${root}/${folder}`, { withFileTypes: true })) {
      const [path, file] = [folder + entry.name, `${root}/${folder}${entry.name}`];
      if (skipped.test(path)) continue;
      if (entry.isDirectory()) visit(`${path}/`);
      else if (entry.isSymbolicLink()) found[path] = `-> ${fs.readlinkSync(file)}`;
      else found[path] = (fs.statSync(file).mode & 0o100 ? "+x " : "") + fs.readFileSync(file, "latin1");
    }
  };
  visit("");
  return found;
}

/** Writes entries in the notation of `treeOnDisk`, each in place of whatever is there. Null removes one. */
export function writeTree(root: string, entries: Record<string, string | null>): void {
  for (const [path, entry] of Object.entries(entries)) {
    const file = `${root}/${path}`;
    if (fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(file);
    else fs.rmSync(file, { recursive: true, force: true });
    if (entry === null) continue;
    fs.mkdirSync(dirname(file), { recursive: true });
    if (entry.startsWith("-> ")) fs.symlinkSync(entry.slice(3), file);
    else
      fs.writeFileSync(file, entry.replace(/^\+x /, ""), {
        encoding: "latin1",
        mode: entry.startsWith("+x ") ? 0o755 : 0o644,
      });
  }
}
