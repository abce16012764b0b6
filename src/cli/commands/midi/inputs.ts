import { count, operand, text } from "../../inputs.ts";
import { atLeast } from "../../render/music.ts";

export const path = operand("<file>", "a MIDI file", "file");
export const from = text("--from <revision>", "start here; HEAD by default", "revision");
export const bar = atLeast(1, count("-b, --bar <n>", "only this bar"));
