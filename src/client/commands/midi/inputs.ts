import { count, operand, text } from "../../cli/inputs.ts";

export const path = operand("<file>", "a MIDI file", "file");
export const commit = text("-c, --commit <revision>", "read it from a commit, not the working tree", "revision");
export const from = text("--from <revision>", "start here; HEAD by default", "revision");
export const bar = count("-b, --bar <n>", "only this bar");
export const channel = count("-C, --channel <n>", "only this channel, from 0 to 15");
