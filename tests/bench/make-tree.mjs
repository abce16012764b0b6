import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const FAN_OUT = 20;

/** Twenty files a folder, three folders deep. */
export function pathOf(file) {
  const [leaf, middle, top] = [1, 2, 3].map((level) => Math.floor(file / FAN_OUT ** level));
  return `top${top}/mid${middle % FAN_OUT}/leaf${leaf % FAN_OUT}/${file}.txt`;
}

/** From 200 bytes to 4 KB, and different for every file. */
export function contentOf(file) {
  const size = 200 + ((Math.imul(file + 1, 2654435761) >>> 0) % 3900);
  let text = "";
  for (let row = 1; text.length < size; row++) text += `entry ${file}, row ${row} of words\n`;
  return text;
}

export function makeTree(root, files) {
  for (let file = 0; file < files; file++) {
    const path = join(root, pathOf(file));
    if (file % FAN_OUT === 0) mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contentOf(file));
  }
}
