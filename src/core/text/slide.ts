/** A run of changed items, perhaps empty, between two unchanged ones. Both sides have the same number of runs. */
class Run {
  start = 0;
  end = 0;

  constructor(private readonly changed: Uint8Array) {
    this.#growForward();
  }

  get empty(): boolean {
    return this.start === this.end;
  }

  next(): boolean {
    if (this.end >= this.changed.length) return false;
    this.start = ++this.end;
    this.#growForward();
    return true;
  }

  previous(): void {
    this.end = --this.start;
    this.#growBack();
  }

  slideUp(items: Int32Array): boolean {
    if (this.start === 0 || items[this.start - 1] !== items[this.end - 1]) return false;
    this.changed[--this.start] = 1;
    this.changed[--this.end] = 0;
    this.#growBack();
    return true;
  }

  slideDown(items: Int32Array): boolean {
    if (this.end >= items.length || items[this.start] !== items[this.end]) return false;
    this.changed[this.start++] = 0;
    this.changed[this.end++] = 1;
    this.#growForward();
    return true;
  }

  #growForward(): void {
    while (this.changed[this.end]) this.end++;
  }

  #growBack(): void {
    while (this.changed[this.start - 1]) this.start--;
  }
}

/**
 * Among repeated items, a change could be placed in several positions. This picks the one that git does: beside a
 * change on the other side if possible, and otherwise as late as possible. Two sides that made the same edit then agree
 * on where it is.
 */
export function slideChanges(items: Int32Array, changed: Uint8Array, otherChanged: Uint8Array): void {
  const run = new Run(changed);
  const opposite = new Run(otherChanged);
  do {
    if (run.empty) continue;
    let length: number;
    let canPair: boolean;
    do {
      length = run.end - run.start;
      while (run.slideUp(items)) opposite.previous();
      canPair = !opposite.empty;
      while (run.slideDown(items)) {
        opposite.next();
        canPair ||= !opposite.empty;
      }
    } while (length !== run.end - run.start);
    while (canPair && opposite.empty && run.slideUp(items)) opposite.previous();
  } while (run.next() && opposite.next());
}
