import { defined } from "../../common/defined.ts";
import type { Result } from "../../rpc/methods/index.ts";
import { button, type Content, element, shape } from "./dom.ts";

const [ROW, LANE, MAX_LANES] = [44, 14, 8];
const COLOURS = ["ours", "theirs", "added", "changed", "removed"].map((name) => `var(--${name})`);

/** Stands for the working tree in the graph. */
const WORKING = "working";

export interface HistoryView {
  readonly head: string | null;
  readonly dirty: number;
  /** Null is the working tree. */
  readonly selected: string | null;
  select(id: string | null): void;
  readonly older: (() => void) | null;
}

export function renderHistory(commits: Result<"log">, view: HistoryView): Content {
  const lanes: (string | null)[] = [];
  const slices: SVGElement[] = [];
  let columns = 1;
  const row = (id: string | null, parents: readonly (string | null)[], title: string, about: Content) => {
    const current = id === view.selected;
    const slice = drawRow(lanes, id ?? WORKING, parents);
    slices.push(slice);
    columns = Math.max(columns, lanes.length);
    return button(
      { class: "row commit", "data-key": id ?? WORKING, title, "aria-current": current, tabindex: current ? 0 : -1 },
      () => view.select(id),
      slice,
      element("span", { class: "words" }, element("span", { class: "name" }, title), element("small", {}, about)),
    );
  };
  const rows = [
    element("h2", {}, "History"),
    row(null, [view.head], "Working tree", view.dirty === 0 ? "No changes" : `${view.dirty} changed`),
    commits.map(({ commit_id, parent_commit_id, parent2_commit_id, message, refs, author, committed_at }) =>
      row(commit_id, [parent_commit_id, parent2_commit_id], defined(message.split("\n", 1)[0]), [
        refs.map((ref) => element("span", { class: "ref" }, ref)),
        `${briefly(committed_at)} · ${author}`,
      ]),
    ),
    view.older && button({ class: "row faint", "data-key": "older" }, view.older, "Show older commits"),
  ];
  for (const slice of slices) slice.setAttribute("width", String(Math.min(MAX_LANES, columns) * LANE));
  return rows;
}

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });

/** The time for today, and otherwise the day. */
function briefly(timestamp: string): string {
  const date = new Date(timestamp);
  if (Number.isNaN(date.getTime())) return timestamp;
  return (date.toDateString() === new Date().toDateString() ? TIME : DAY).format(date);
}

/** Draws one commit's slice of the graph, and updates `lanes`: the commit that each column leads down to. */
function drawRow(lanes: (string | null)[], id: string, parents: readonly (string | null)[]): SVGElement {
  const free = () => (lanes.includes(null) ? lanes.indexOf(null) : lanes.length);
  const column = lanes.includes(id) ? lanes.indexOf(id) : free();
  const x = (lane: number) => LANE / 2 + lane * LANE;
  const colour = (lane: number) => COLOURS[lane % COLOURS.length];
  const edges: SVGElement[] = [];
  const edge = (from: number, top: number, to: number, bottom: number, lane: number) => {
    const middle = (top + bottom) / 2;
    const d = `M${x(from)} ${top}C${x(from)} ${middle} ${x(to)} ${middle} ${x(to)} ${bottom}`;
    edges.push(shape("path", { d, stroke: colour(lane), fill: "none" }));
  };
  for (const [lane, target] of lanes.entries()) {
    if (target === id) {
      edge(lane, 0, column, ROW / 2, lane);
      lanes[lane] = null;
    } else if (target !== null) edge(lane, 0, lane, ROW, lane);
  }
  for (const [at, parent] of parents.entries()) {
    if (parent === null) continue;
    const lane = at === 0 ? column : lanes.includes(parent) ? lanes.indexOf(parent) : free();
    lanes[lane] = parent;
    edge(column, ROW / 2, lane, ROW, lane);
  }
  const fill = id === WORKING ? "var(--paper)" : colour(column);
  const dot = shape("circle", { cx: x(column), cy: ROW / 2, r: 4, fill, stroke: colour(column) });
  return shape("svg", { height: ROW, "stroke-width": 2, "aria-hidden": true }, edges, dot);
}
