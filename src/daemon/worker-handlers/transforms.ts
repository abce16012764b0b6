import { mix } from "../../plugins/midi/transforms/mix.ts";
import { normalize } from "../../plugins/midi/transforms/normalize.ts";
import { invert, retrograde, transpose } from "../../plugins/midi/transforms/pitch.ts";
import { transform } from "../../plugins/midi/transforms/save.ts";
import { shard } from "../../plugins/midi/transforms/shard.ts";
import { arpeggiate, humanize, quantize } from "../../plugins/midi/transforms/timing.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["transforms"]> = {
  "midi.transpose": inWorktree(transform("transpose", transpose)),
  "midi.invert": inWorktree(transform("invert", invert)),
  "midi.retrograde": inWorktree(transform("retrograde", retrograde)),
  "midi.quantize": inWorktree(transform("quantize", quantize)),
  "midi.humanize": inWorktree(transform("humanize", humanize)),
  "midi.arpeggiate": inWorktree(transform("arpeggiate", arpeggiate)),
  "midi.normalize": inWorktree(transform("normalize", normalize)),
  "midi.mix": inWorktree(mix),
  "midi.shard": inWorktree(shard),
};
