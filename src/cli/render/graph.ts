/** Draws the lanes of a history beside its commits, which must come children first. */
export class Graph {
  /** The commit that each lane leads down to. */
  #lanes: string[] = [];

  /** `lines` is the commit's text. `parents` leaves out any that will not be drawn. */
  draw(id: string, parents: readonly string[], [first = "", ...rest]: readonly string[]): string[] {
    if (!this.#lanes.includes(id)) this.#lanes.push(id);
    const column = this.#lanes.indexOf(id);
    const node = this.#lanes.map((_, at) => (at === column ? "*" : "|")).join(" ");
    const next = [...new Set(this.#lanes.toSpliced(column, 1, ...parents))];
    const edges = this.#lanes.flatMap((lane, from) =>
      (from === column ? parents : [lane]).map((target) => ({ at: from, to: next.indexOf(target) })),
    );
    const rows = [node, ...crossings(edges)];
    const width = Math.max(this.#lanes.length, next.length) * 2;
    const straight = next.map(() => "|").join(" ");
    this.#lanes = next;
    const texts = [first, ...rest];
    return Array.from({ length: Math.max(rows.length, texts.length) }, (_, at) =>
      `${(rows[at] ?? straight).padEnd(width)}${texts[at] ?? ""}`.trimEnd(),
    );
  }
}

/** The rows that move each edge to its new lane, one lane a row. */
function crossings(edges: { at: number; to: number }[]): string[] {
  const rows = [];
  while (edges.some(({ at, to }) => at !== to)) {
    const cells: string[] = [];
    for (const edge of edges) {
      const step = Math.sign(edge.to - edge.at);
      const cell = edge.at * 2 + step;
      const stroke = step === 0 ? "|" : step > 0 ? "\\" : "/";
      cells[cell] = cells[cell] === undefined || cells[cell] === stroke ? stroke : "X";
      edge.at += step;
    }
    rows.push(Array.from(cells, (cell) => cell ?? " ").join(""));
  }
  return rows;
}
