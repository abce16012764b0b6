import { setImmediate } from "node:timers/promises";

const SLICE_MS = 2;

/** Cuts long work on a shared thread into slices, so that other requests wait for one slice at most. */
export class TimeSlicer {
  #sliceStart = performance.now();

  get due(): boolean {
    return performance.now() - this.#sliceStart > SLICE_MS;
  }

  async yield(): Promise<void> {
    await setImmediate();
    this.#sliceStart = performance.now();
  }
}
