// Seeded content of the kinds that a store treats differently.
import { createCipheriv } from "node:crypto";
import { seeded } from "./random.ts";

/** Bytes that nothing compresses. */
export function noise(seed: number, length: number): Buffer {
  return createCipheriv("aes-128-ctr", Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(length));
}

/** 16-bit stereo frames: two drifting tones over a little hiss. */
export function frames(seed: number, seconds: number): Buffer {
  const bytes = noise(seed, Math.round(seconds * 44_100) * 4);
  for (let at = 0; at < bytes.length; at += 2) {
    const time = at >> 2;
    const tone = 9000 * Math.sin(time / (20 + seed)) + 4000 * Math.sin(time / 7.3 + Math.sin(time / 9000) + (at & 2));
    bytes.writeInt16LE(Math.round(tone) + (bytes[at] & 31), at);
  }
  return bytes;
}

const section = (name: string, body: Buffer) =>
  Buffer.concat([
    Buffer.from(name),
    Buffer.from(Uint32Array.of(body.length).buffer),
    body,
    Buffer.alloc(body.length % 2),
  ]);

export function waveOf(samples: Buffer, title = ""): Buffer {
  const format = Buffer.from(Uint16Array.of(1, 2, 44_100, 0, 176_400 & 0xffff, 176_400 >> 16, 4, 16).buffer);
  const tags =
    title === ""
      ? []
      : [section("LIST", Buffer.concat([Buffer.from("INFO"), section("INAM", Buffer.from(`${title}\0`))]))];
  return section(
    "RIFF",
    Buffer.concat([Buffer.from("WAVE"), section("fmt ", format), ...tags, section("data", samples)]),
  );
}

export const wave = (seed: number, seconds: number) => waveOf(frames(seed, seconds));

/** A copy with a stretch in its middle replaced. */
export function punchedIn(bytes: Buffer, seed: number, length = 50): Buffer {
  const copy = Buffer.from(bytes);
  noise(seed, length).copy(copy, (bytes.length >> 2) + seeded(seed).below(bytes.length >> 1));
  return copy;
}

/** XML like a project's, in which each `save` has changed a few scattered values. */
export function projectXml(lines: number, save = 0): Buffer {
  const random = seeded(lines);
  const values = Array.from({ length: lines }, () => random.below(1000));
  for (let change = 0; change < 5 * save; change++) values[random.below(lines)] = change;
  return Buffer.from(
    values.map((value, at) => `\t<Parameter Id="${at % 97}"><Manual Value="${value}" /></Parameter>\n`).join(""),
  );
}
