/** How the samples lie in a file of uncompressed sound. A wrong guess costs only compression, never content. */
export interface PcmLayout {
  /** Where the first frame starts. A frame is one sample for each channel. */
  readonly start: number;
  readonly channels: number;
  /** Bytes in a sample: 2, 3 or 4. */
  readonly width: number;
  readonly bigEndian: boolean;
  readonly float: boolean;
}

type SampleFormat = Omit<PcmLayout, "start">;

export const MAX_CHANNELS = 64;
const WAVE_FORMATS = { integer: 1, float: 3, extensible: 0xfffe };
/** Both containers start with 12 bytes, and then hold sections of a name, a length and a body of even length. */
const FIRST_SECTION = 12;
/** Enough for the fields that are read from a section. */
const FIELD_BYTES = 34;

/** Reads the header of a WAV (also BWF and RF64) or AIFF file from its first bytes. Null for anything else. */
export function pcmLayoutOf(head: Buffer): PcmLayout | null {
  const type = `${head.toString("latin1", 0, 4)} ${head.toString("latin1", 8, 12)}`;
  const isWave = /^(RIFF|RF64|BW64) WAVE$/.test(type);
  if (!isWave && !/^FORM AIF[FC]$/.test(type)) return null;
  let format: SampleFormat | null = null;
  for (let at = FIRST_SECTION; at + FIELD_BYTES <= head.length; ) {
    const [name, body] = [head.toString("latin1", at, at + 4), head.subarray(at + 8)];
    if (name === "fmt ") format = waveFormat(body);
    if (name === "COMM") format = aiffFormat(body, type.endsWith("C") ? body.toString("latin1", 18, 22) : "NONE");
    if (name === "data" || name === "SSND") {
      const start = at + 8 + (isWave ? 0 : 8 + body.readUInt32BE());
      return format !== null && isSupported(format) ? { ...format, start } : null;
    }
    const length = isWave ? head.readUInt32LE(at + 4) : head.readUInt32BE(at + 4);
    at += 8 + length + (length % 2);
  }
  return null;
}

export function isSupported({ channels, width, float }: SampleFormat): boolean {
  return channels >= 1 && channels <= MAX_CHANNELS && (float ? width === 4 : [2, 3, 4].includes(width));
}

function waveFormat(body: Buffer): SampleFormat | null {
  const tag = body.readUInt16LE(body.readUInt16LE() === WAVE_FORMATS.extensible ? 24 : 0);
  if (tag !== WAVE_FORMATS.integer && tag !== WAVE_FORMATS.float) return null;
  const channels = body.readUInt16LE(2);
  return { channels, width: body.readUInt16LE(12) / channels, bigEndian: false, float: tag === WAVE_FORMATS.float };
}

function aiffFormat(body: Buffer, coding: string): SampleFormat | null {
  if (!/^(NONE|twos|sowt|in24|in32|fl32)$/i.test(coding)) return null;
  const float = /^fl/i.test(coding);
  const width = float ? 4 : Math.ceil(body.readUInt16BE(6) / 8);
  return { channels: body.readUInt16BE(), width, bigEndian: coding !== "sowt", float };
}
