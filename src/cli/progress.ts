import type { Progress } from "../rpc/protocol.ts";
import type { Output } from "./output.ts";
import { escapeControls } from "./style.ts";

const WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

/** One line on stderr, redrawn in place. */
export class ProgressBar {
  #shown = false;

  constructor(private readonly output: Output) {}

  show({ title, done, total }: Progress): void {
    const share = total > 0 ? Math.min(1, done / total) : null;
    const filled = Math.round((share ?? 0) * WIDTH);
    const bar =
      share === null ? String(done) : `${"█".repeat(filled)}${"░".repeat(WIDTH - filled)} ${Math.floor(share * 100)}%`;
    void this.output.writeBytes(2, `${CLEAR_LINE}${escapeControls(title).slice(0, 44)} ${bar}`);
    this.#shown = true;
  }

  clear(): void {
    if (this.#shown) void this.output.writeBytes(2, CLEAR_LINE);
    this.#shown = false;
  }
}
