import { dice } from "../common.ts";
import { rewrite } from "./lines.ts";
import { isEvent } from "./model.ts";

const PLACES = /^(CURSOR|ZOOM|VZOOMEX|SELECTION2?|TRACKHEIGHT|WNDRECT|FLOAT|FLOATPOS|CFGEDITVIEW)$/;

export function noise(text, seed) {
  const roll = dice(seed);
  return rewrite(text, (project) => {
    project.set(2, 1_800_000_000 + seed);
    // The same keyword inside an item is music, so only the project's own is touched.
    project.one("LOOP")?.set(0, roll(2));
    for (const line of project.deep()) {
      if (PLACES.test(line.key)) line.set(0, 1 + roll(200));
      else if (line.key === "SEL" || line.key === "DOCKED") line.set(0, roll(2));
      else if (isEvent(line))
        line.raw = line.raw.replace(/[ex]/i, (key) => (roll(4) ? key.toUpperCase() : key.toLowerCase()));
    }
  });
}
