import { defined } from "../../common/defined.ts";
import { slideChanges } from "./slide.ts";

/** Items `aStart` up to `aEnd` of the old sequence became items `bStart` up to `bEnd` of the new one. */
export interface Region {
  readonly aStart: number;
  readonly aEnd: number;
  readonly bStart: number;
  readonly bEnd: number;
}

/** Past this many edits in one stretch, the search settles for a good split instead of the best. */
const MAX_COST = 512;

/** Myers' difference in linear space. The regions are in order and never touch. */
export function diffSequences<Item>(before: readonly Item[], after: readonly Item[]): Region[] {
  const codes = new Map<Item, number>();
  const encode = (item: Item) => {
    const known = codes.get(item);
    if (known !== undefined) return known;
    const code = codes.size;
    codes.set(item, code);
    return code;
  };
  const a = Int32Array.from(before, encode);
  const b = Int32Array.from(after, encode);
  const aChanged = new Uint8Array(a.length).fill(1);
  const bChanged = new Uint8Array(b.length).fill(1);

  // An item that the other side lacks is a change for certain, and leaving it out keeps a rewrite cheap.
  const aShared = sharedPositions(a, b, codes.size);
  const bShared = sharedPositions(b, a, codes.size);
  findCommon(
    aShared.map((at) => defined(a[at])),
    bShared.map((at) => defined(b[at])),
    (x, y) => {
      aChanged[defined(aShared[x])] = 0;
      bChanged[defined(bShared[y])] = 0;
    },
  );
  slideChanges(a, aChanged, bChanged);
  slideChanges(b, bChanged, aChanged);
  return regionsOf(aChanged, bChanged);
}

function sharedPositions(items: Int32Array, other: Int32Array, codes: number): Int32Array {
  const present = new Uint8Array(codes);
  for (const code of other) present[code] = 1;
  return items.map((code, at) => (present[code] ? at : -1)).filter((at) => at >= 0);
}

type Box = [left: number, right: number, top: number, bottom: number];

function findCommon(a: Int32Array, b: Int32Array, match: (x: number, y: number) => void): void {
  const reach = () => new Int32Array(a.length + b.length + 3);
  const forward = reach();
  const backward = reach();
  const boxes: Box[] = [[0, a.length, 0, b.length]];
  for (let box = boxes.pop(); box !== undefined; box = boxes.pop()) {
    let [left, right, top, bottom] = box;
    while (left < right && top < bottom && a[left] === b[top]) match(left++, top++);
    while (left < right && top < bottom && a[right - 1] === b[bottom - 1]) match(--right, --bottom);
    if (left === right || top === bottom) continue;
    const [x, y] = split(a, b, [left, right, top, bottom], forward, backward);
    boxes.push([left, x, top, y], [x, right, y, bottom]);
  }
}

/** Searches from both corners until the paths meet. The two arrays hold the furthest x on each diagonal x - y. */
function split(a: Int32Array, b: Int32Array, box: Box, forward: Int32Array, backward: Int32Array): [number, number] {
  const [left, right, top, bottom] = box;
  const zero = b.length + 1;
  const lowest = left - bottom + zero;
  const highest = right - top + zero;
  let forwardLow = left - top + zero;
  let forwardHigh = forwardLow;
  let backwardLow = right - bottom + zero;
  let backwardHigh = backwardLow;
  const odd = ((forwardLow - backwardLow) & 1) === 1;
  forward[forwardLow] = left;
  backward[backwardLow] = right;

  for (let cost = 1; ; cost++) {
    if (forwardLow > lowest) forward[--forwardLow - 1] = -1;
    else forwardLow++;
    if (forwardHigh < highest) forward[++forwardHigh + 1] = -1;
    else forwardHigh--;
    let best: [number, number] = [left + 1, top];
    for (let k = forwardHigh; k >= forwardLow; k -= 2) {
      let x = Math.max(defined(forward[k - 1]) + 1, defined(forward[k + 1]));
      let y = x - k + zero;
      for (; x < right && y < bottom && a[x] === b[y]; x++) y++;
      forward[k] = x;
      if (odd && k >= backwardLow && k <= backwardHigh && defined(backward[k]) <= x) return [x, y];
      if (cost === MAX_COST && x <= right && y <= bottom && x + y > best[0] + best[1]) best = [x, y];
    }

    if (backwardLow > lowest) backward[--backwardLow - 1] = 0x7fffffff;
    else backwardLow++;
    if (backwardHigh < highest) backward[++backwardHigh + 1] = 0x7fffffff;
    else backwardHigh--;
    for (let k = backwardHigh; k >= backwardLow; k -= 2) {
      let x = Math.min(defined(backward[k - 1]), defined(backward[k + 1]) - 1);
      let y = x - k + zero;
      for (; x > left && y > top && a[x - 1] === b[y - 1]; x--) y--;
      backward[k] = x;
      if (!odd && k >= forwardLow && k <= forwardHigh && x <= defined(forward[k])) return [x, y];
    }
    if (cost === MAX_COST) return best;
  }
}

function regionsOf(aChanged: Uint8Array, bChanged: Uint8Array): Region[] {
  const regions: Region[] = [];
  for (let x = 0, y = 0; x < aChanged.length || y < bChanged.length; x++, y++) {
    const [aStart, bStart] = [x, y];
    while (aChanged[x]) x++;
    while (bChanged[y]) y++;
    if (x > aStart || y > bStart) regions.push({ aStart, aEnd: x, bStart, bEnd: y });
  }
  return regions;
}
