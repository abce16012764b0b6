/** Text for new things, shared by the sample and the edits. */
import { digest } from "../common.ts";
import { quoted } from "./lines.ts";

export function guid(seed) {
  const hex = digest(seed).toString("hex", 0, 16).toUpperCase();
  return `{${hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")}}`;
}

export const receive = (from, level) => `AUXRECV ${from} 0 ${level} 0 0 0 0 0 0 -1:U 0 -1 ''`;

export const marker = (number, seconds, name, id) => `MARKER ${number} ${seconds} ${quoted(name)} 0 0 1 R ${id}`;

export const CHAIN = "<FXCHAIN\nSHOW 0\nLASTSEL 0\nDOCKED 0\n>";

export const device = (name, sliders, id) =>
  `BYPASS 0 0 0\n<JS ${name} ""\n${sliders} - - - -\n>\nFLOATPOS 0 0 0 0\nFXID ${id}\nWAK 0 0`;

export const envelope = (id, points) =>
  [`<VOLENV2\nEGUID ${id}\nACT 1 -1\nVIS 1 1 1\nLANEHEIGHT 0 0\nARM 0\nDEFSHAPE 0 -1 -1`, ...points, ">"].join("\n");
