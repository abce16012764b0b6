// The page on a long piece, drawn without a GPU: how soon a save shows, and what a frame costs while zooming.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { midiBytes } from "../../scripts/midi-bytes.mjs";
import { launchChromium } from "../ui/chromium.mjs";
import { percentile, race } from "./harness.mjs";

const NOTES = Number(process.env.MUSE_BENCH_NOTES ?? 10_000);

/** Runs in the page. Zooms in from the whole piece and out again, a step a frame, and gives each frame's length. */
async function zoomFrames() {
  const scroller = document.querySelector(".scroller");
  const times = [];
  const context = document.querySelector("canvas").getContext("2d");
  let drawn = 0;
  context.setTransform = (...matrix) => {
    drawn++;
    CanvasRenderingContext2D.prototype.setTransform.apply(context, matrix);
  };
  for (let frame = 0, last = await new Promise(requestAnimationFrame); frame < 240; frame++) {
    const deltaY = frame % 120 < 60 ? -15 : 15;
    scroller.dispatchEvent(new WheelEvent("wheel", { deltaY, ctrlKey: true, clientX: 800 }));
    const now = await new Promise(requestAnimationFrame);
    times.push(now - last);
    last = now;
  }
  if (drawn < times.length) throw new Error(`Only ${drawn} of ${times.length} frames were drawn.`);
  return times;
}

export default async function (bench) {
  const cwd = bench.repository("muse", "ui");
  const notes = Array.from({ length: NOTES }, (_, at) => ({ pitch: 40 + ((at * at) % 47), velocity: 50 + (at % 61) }));
  const save = (changed) => {
    const edited = notes.map((note, at) => (at < changed ? { ...note, velocity: 127 } : note));
    writeFileSync(join(cwd, "song.mid"), midiBytes({ Piano: edited }));
  };
  save(0);
  bench.muse(cwd, "commit", "-m", "First");
  const { page_url, token } = await bench.client.call("websocket.open", { cwd, temporary: true });
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    await page.goto(`${page_url}#${new URLSearchParams({ token, root: cwd })}`);
    const shows = (changed) =>
      page.waitForFunction(
        (words) => document.querySelector(".legend .changed")?.textContent === words,
        `${changed} changed`,
      );
    const { saved } = await race(9, {
      saved: { before: (round) => save(round + 1), run: (round) => shows(round + 1) },
    });
    const size = `${NOTES.toLocaleString("en")} notes`;
    bench.measure(`From a save of ${size} to its roll`, saved, "ms");
    for (const [changed, which] of [
      [10, "10"],
      [NOTES, "all"],
    ]) {
      save(changed);
      await shows(changed);
      const times = await page.evaluate(zoomFrames);
      bench.measure(
        `A frame while zooming ${size}, ${which} changed, 95th percentile`,
        percentile(times, 0.95),
        "ms",
        34,
      );
    }
  } finally {
    await browser.close();
  }
}
