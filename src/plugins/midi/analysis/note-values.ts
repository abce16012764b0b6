/** In quarter notes. */
export const NOTE_VALUES = {
  whole: 4,
  half: 2,
  quarter: 1,
  "8th": 1 / 2,
  "16th": 1 / 4,
  "32nd": 1 / 8,
  "triplet-8th": 1 / 3,
  "triplet-16th": 1 / 6,
} as const;

export type NoteValue = keyof typeof NOTE_VALUES;

export const distanceFromGrid = (offset: number, step: number) => Math.abs(offset - Math.round(offset / step) * step);
