import { boxOf, drawRoll, type Scene, type Surface } from "../../cli/roll/draw.ts";
import { KEYS, type Lane, RULER, rowTop, stackLanes, toneShown } from "../../cli/roll/layout.ts";
import type { RollNote, RollTrack } from "../../rpc/methods/ui.ts";
import { element } from "./dom.ts";
import { palette } from "./theme.ts";

const MAX_ZOOM = 400;
/** Browsers cannot lay out an element much wider than this. */
const MAX_WIDTH = 10_000_000;
const FRAMED_BEATS = 24;

type Showing = Pick<Scene, "roll" | "shown" | "contested"> & { readonly tracks: readonly RollTrack[] };

interface Listeners {
  onSeek(beat: number): void;
  onHover(found: { track: RollTrack; note: RollNote } | null): void;
}

/** The browser scrolls an empty box of the roll's size, under a canvas that draws only what is in view. */
export class RollCanvas {
  readonly #canvas = element("canvas");
  readonly #cursor = element("div", { class: "cursor" });
  readonly #extent = element("div");
  readonly #scroller = element("div", { class: "scroller", tabindex: 0, role: "img" }, this.#extent);
  readonly root = element("div", { class: "stage" }, this.#canvas, this.#cursor, this.#scroller);
  #showing: Showing | null = null;
  #lanes: Lane[] = [];
  /** Null means that the whole piece is fitted to the window. */
  #chosenZoom: number | null = null;
  #cursorBeat = 0;
  #drawDue = false;

  constructor({ onSeek, onHover }: Listeners) {
    const scroller = this.#scroller;
    const pointOf = ({ clientX, clientY }: MouseEvent) => {
      const { left, top } = scroller.getBoundingClientRect();
      return { x: clientX - left, y: clientY - top };
    };
    new ResizeObserver(() => this.#layOut()).observe(scroller);
    addEventListener("theme", () => this.#redraw());
    scroller.addEventListener("scroll", () => this.#redraw());
    scroller.addEventListener("click", (event) => onSeek(Math.max(0, this.#beatAt(pointOf(event).x))));
    scroller.addEventListener("mousemove", (event) => onHover(this.#noteAt(pointOf(event))));
    scroller.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 200), pointOf(event).x);
    });
  }

  show(showing: Showing): void {
    this.#showing = showing;
    this.#scroller.ariaLabel = `Notes of ${showing.tracks.map(({ name }) => name).join(", ")}`;
    this.#layOut();
  }

  fit(): void {
    this.#chosenZoom = null;
    this.#layOut();
  }

  /** Zooms to a few bars around a beat. */
  frame(beat: number): void {
    this.#chosenZoom = this.#width / FRAMED_BEATS;
    this.#layOut();
    this.#scroller.scrollLeft = (beat - FRAMED_BEATS / 3) * this.#zoom;
  }

  /** Scrolls down to the first track that differs, unless it can be seen from the top. */
  revealFirstChange(): void {
    const lane = this.#lanes.find(({ track, counts }) => counts.kept < track.notes.length);
    this.#scroller.scrollTop = lane && lane.bottom > this.#scroller.clientHeight ? lane.top - RULER : 0;
  }

  /** Zooms so that the beat at `x` stays in place. */
  zoomBy(factor: number, x = KEYS + this.#width / 2): void {
    const beat = this.#beatAt(x);
    this.#chosenZoom = this.#zoom * factor;
    this.#layOut();
    this.#scroller.scrollLeft = KEYS + beat * this.#zoom - x;
  }

  reveal(track: RollTrack, { pitch }: RollNote): void {
    const lane = this.#lanes.find((one) => one.track === track);
    if (lane !== undefined) this.#scroller.scrollTop = rowTop(lane, pitch) - this.#scroller.clientHeight / 2;
  }

  /** Moves the cursor, and turns the page when it leaves the view. */
  follow(beat: number): void {
    const x = beat * this.#zoom - this.#scroller.scrollLeft;
    if (x < 0 || x > this.#width) this.#scroller.scrollLeft = beat * this.#zoom - this.#width / 10;
    this.placeCursor(beat);
  }

  placeCursor(beat: number): void {
    this.#cursorBeat = beat;
    const x = beat * this.#zoom - this.#scroller.scrollLeft;
    this.#cursor.hidden = x < 0;
    this.#cursor.style.transform = `translateX(${KEYS + x}px)`;
  }

  get #width(): number {
    return Math.max(1, this.#scroller.clientWidth - KEYS - 12);
  }

  get #beats(): number {
    return Math.max(4, this.#showing?.roll.beats ?? 0);
  }

  get #zoom(): number {
    return Math.max(this.#width / this.#beats, Math.min(this.#chosenZoom ?? 0, MAX_ZOOM, MAX_WIDTH / this.#beats));
  }

  #beatAt(x: number): number {
    return (x - KEYS + this.#scroller.scrollLeft) / this.#zoom;
  }

  #layOut(): void {
    this.#lanes = stackLanes(this.#showing?.tracks ?? [], this.#scroller.clientHeight);
    this.#extent.style.width = `${KEYS + this.#beats * this.#zoom}px`;
    this.#extent.style.height = `${this.#lanes.at(-1)?.bottom ?? 0}px`;
    this.#redraw();
  }

  #scene(): Scene | null {
    const { scrollLeft: x, scrollTop: y, clientWidth: width, clientHeight: height } = this.#scroller;
    const view = { x, y, width, height };
    return this.#showing && { ...this.#showing, lanes: this.#lanes, palette: palette(), zoom: this.#zoom, view };
  }

  #noteAt({ x, y }: { x: number; y: number }) {
    const scene = this.#scene();
    const lane = scene?.lanes.find(({ bottom }) => bottom > y + scene.view.y);
    if (!scene || !lane) return null;
    const note = lane.track.notes.findLast((one) =>
      (["before", "after"] as const).some((version) => {
        const tone = toneShown(one, version, scene.shown);
        if (tone === null) return false;
        const box = boxOf(scene, lane, tone);
        return x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height;
      }),
    );
    return note ? { track: lane.track, note } : null;
  }

  #redraw(): void {
    if (this.#drawDue) return;
    this.#drawDue = true;
    requestAnimationFrame(() => {
      this.#drawDue = false;
      const canvas = this.#canvas;
      const [scene, context] = [this.#scene(), canvas.getContext("2d", { alpha: false })];
      if (scene === null || context === null) return;
      const [width, height] = [scene.view.width, scene.view.height];
      const [across, down] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
      if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
      [canvas.style.width, canvas.style.height] = [`${width}px`, `${height}px`];
      context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      drawRoll(surfaceOf(context), scene);
      this.placeCursor(this.#cursorBeat);
    });
  }
}

function surfaceOf(context: CanvasRenderingContext2D): Surface {
  // Setting a colour parses it, which would be most of the cost of a note.
  let current = "";
  const use = (colour: string, opacity = 1) => {
    if (colour !== current) context.fillStyle = context.strokeStyle = current = colour;
    context.globalAlpha = opacity;
  };
  context.textBaseline = "middle";
  return {
    box({ x, y, width, height }, colour) {
      use(colour);
      context.fillRect(x, y, width, height);
    },
    note({ x, y, width, height }, colour, { hollow, opacity }) {
      // Corners and outlines are slow, and would not show on a note this small.
      if (width < 6) {
        use(colour, hollow ? 0.55 : opacity);
        context.fillRect(x, y, width, height);
        return;
      }
      context.beginPath();
      context.roundRect(x + 0.5, y + 0.5, width - 1, height - 1, 2);
      use(colour, hollow ? 0.15 : opacity);
      context.fill();
      if (opacity < 1) return;
      use(colour);
      context.stroke();
    },
    label(text, x, y, colour, { bold, end } = {}) {
      use(colour);
      context.font = `${bold ? 600 : 400} 11px system-ui, sans-serif`;
      context.textAlign = end ? "right" : "left";
      context.fillText(text, x, y);
    },
  };
}
