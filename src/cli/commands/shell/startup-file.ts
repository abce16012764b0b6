import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { RpcError } from "../../../rpc/protocol.ts";

const BEGIN = "# >>> muse >>>";
const END = "# <<< muse <<<";
const BLOCK = new RegExp(`^${BEGIN}[^\\n]*\\n(?:(?!${BEGIN})[^\\n]*\\n)*?${END}\\r?(?:\\n|$)`, "gm");

/** The lines that Muse keeps in a startup file. */
export const blockOf = (line: string) => [`${BEGIN} \`muse shell uninstall\` removes these lines.`, line, END];

/** Reads the file as Latin-1, so that text in any encoding is written back byte for byte. */
const read = (file: string) => (existsSync(file) ? readFileSync(file, "latin1") : null);

export const hasBlock = (file: string, line: string) => read(file)?.includes(asBytes(line)) === true;

const asBytes = (text: string) => Buffer.from(text).toString("latin1");

/** Adds the block at the end, or renews it where it stands. False if it was there already. */
export function addBlock(file: string, line: string): boolean {
  const before = read(file);
  const block = asBytes(`${blockOf(line).join("\n")}\n`);
  checkMarkers(file, before);
  const after =
    before === null ? block : before.includes(BEGIN) ? before.replace(BLOCK, () => block) : `${before}\n${block}`;
  if (after !== before) replace(file, after, `Add this line to it yourself: ${line}`);
  return after !== before;
}

/** Leaves the file as it was before `addBlock`, and removes one that `addBlock` made. False if it has no block. */
export function removeBlock(file: string): boolean {
  const before = read(file);
  if (before === null || !before.includes(BEGIN)) return false;
  checkMarkers(file, before);
  let after = before;
  for (const { index, 0: block } of [...before.matchAll(BLOCK)].reverse()) {
    const [above, below] = [after.slice(0, index), after.slice(index + block.length)];
    // The line break above was added with the block, so it is removed too, unless it now separates two of the user's
    // lines.
    after = (below === "" || /(^|\n)\n$/.test(above) ? above.slice(0, -1) : above) + below;
  }
  if (after === "" && before.startsWith(BEGIN) && !lstatSync(file).isSymbolicLink()) rmSync(file);
  else replace(file, after, `Remove the lines from "${BEGIN}" to "${END}" yourself.`);
  return true;
}

/** Refuses a block that has no end marker, because its lines could not be told from the user's. */
function checkMarkers(file: string, text: string | null): void {
  if (!text?.replace(BLOCK, "").includes(BEGIN)) return;
  throw new RpcError({
    code: "bad-startup-file",
    message: `${file} has "${BEGIN}" without "${END}" below it, each at the start of a line.`,
    hints: ["Remove what is left of those lines, then run the command again."],
  });
}

/** Replaces the file atomically where possible. It follows a symlink, such as one into a repository of dotfiles. */
function replace(file: string, text: string, hint: string): void {
  const exists = existsSync(file);
  const target = exists ? realpathSync(file) : file;
  const temporary = `${target}.muse-${process.pid}`;
  try {
    const stats = exists ? statSync(target) : null;
    if (stats !== null && (stats.mode & 0o200) === 0) throw new Error("it is read-only");
    if (!exists && lstatSync(file, { throwIfNoEntry: false })) throw new Error("it is a link that leads nowhere");
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(temporary, text, { encoding: "latin1", mode: stats?.mode ?? 0o644, flush: true });
    const { uid, gid } = statSync(temporary);
    if (stats !== null && (stats.nlink > 1 || stats.uid !== uid || stats.gid !== gid)) {
      // A rename would lose the file's other hard links or its owner, so it is written in place. The copy proved that
      // there is room.
      rmSync(temporary);
      writeFileSync(target, text, { encoding: "latin1", flush: true });
      return;
    }
    if (stats !== null) chmodSync(temporary, stats.mode & 0o7777);
    renameSync(temporary, target);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    const cause = error instanceof Error ? error.message : String(error);
    throw new RpcError({ code: "io-error", message: `${file} cannot be changed: ${cause}.`, hints: [hint] });
  }
}
