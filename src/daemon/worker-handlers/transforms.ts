import { mix } from "../../plugins/midi/transforms/mix.ts";
import { normalize } from "../../plugins/midi/transforms/normalize.ts";
import { invert, retrograde, transpose } from "../../plugins/midi/transforms/pitch.ts";
import { transform } from "../../plugins/midi/transforms/save.ts";
import { shard } from "../../plugins/midi/transforms/shard.ts";
import { arpeggiate, humanize, quantize } from "../../plugins/midi/transforms/timing.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["transforms"]> = {
  "midi.transpose": inWorkspace(transform("transpose", transpose)),
  "midi.invert": inWorkspace(transform("invert", invert)),
  "midi.retrograde": inWorkspace(transform("retrograde", retrograde)),
  "midi.quantize": inWorkspace(transform("quantize", quantize)),
  "midi.humanize": inWorkspace(transform("humanize", humanize)),
  "midi.arpeggiate": inWorkspace(transform("arpeggiate", arpeggiate)),
  "midi.normalize": inWorkspace(transform("normalize", normalize)),
  "midi.mix": inWorkspace(mix),
  "midi.shard": inWorkspace(shard),
};
