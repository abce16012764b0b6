import { dice } from "../common.ts";
import { setAttr, splice } from "../patch.ts";
import { parse } from "../xml.ts";
import { parametersOf } from "./model.ts";

function shuffle(element, roll) {
  const places = element.attributes;
  const left = places.map((attribute) => attribute.raw);
  return places.map(({ start, end }) => [start, end, left.splice(roll(left.length), 1)[0]]);
}

export function noise(text, seed) {
  const roll = dice(seed);
  const root = parse(text);
  const ids = new Map();
  const taken = new Set();
  function reissue(element) {
    const old = element.attr("id");
    while (!ids.has(old)) {
      const id = 1_000_000 + roll(7_000_000);
      if (!taken.has(id)) ids.set(old, id);
      taken.add(id);
    }
    return setAttr(element, "id", ids.get(old));
  }
  const windows = root.deep((element) => element.attr("maximized") !== undefined);
  const moved = splice(text, [
    ...[...parametersOf(root), ...root.deep("object")].map(reissue),
    ...windows.flatMap((window) => ["x", "y", "width", "height"].map((name) => setAttr(window, name, 200 + roll(500)))),
    setAttr(root.one("song/timeline"), "lp1pos", 192 * (100 + seed)),
  ]);
  const next = parse(moved, false);
  return splice(
    moved,
    [next, ...next.deep(() => true)].flatMap((element) => shuffle(element, roll)),
  );
}
