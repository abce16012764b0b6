import { message, note, songBytes, tempo, track } from "../midi/songs.ts";

const CHORDS = [
  [57, 60, 64],
  [57, 60, 65],
  [55, 60, 64],
  [55, 59, 62],
];
const ROOTS = [45, 41, 48, 43];
const TUNE = [
  [76, 74, 72, 74, 76],
  [77, 76, 72, 69, 72],
  [76, 79, 76, 74, 72],
  [74, 71, 74, 76, 71],
];
const RHYTHM = [0, 1, 1.5, 2, 3, 4];

const bars = (make) => Array.from({ length: 8 }, (_, bar) => make(bar % 4, bar * 4)).flat();

/** Eight bars for four players. `edit` is given each part's notes by name, and may change them. */
export function nightDrive(edit = (_parts) => {}) {
  const parts = {
    Lead: bars((at, beat) => TUNE[at].map((pitch, n) => note(pitch, beat + RHYTHM[n], RHYTHM[n + 1] - RHYTHM[n]))),
    Keys: bars((at, beat) =>
      CHORDS[at].flatMap((pitch) => [0, 2].map((n) => note(pitch, beat + n, 1.75, { channel: 1 }))),
    ),
    Bass: bars((at, beat) => [0, 1.5, 2, 3].map((n) => note(ROOTS[at], beat + n, n % 2 ? 0.5 : 1, { channel: 2 }))),
    Drums: bars((_, beat) =>
      [0, 1, 2, 3].flatMap((n) => [
        note(n % 2 ? 38 : 36, beat + n, 0.25, { channel: 9, velocity: 110 }),
        note(42, beat + n + 0.5, 0.25, { channel: 9, velocity: 60 }),
      ]),
    ),
  };
  edit(parts);
  const programs = [73, 4, 33].map((program, channel) => message("program", 0, program, 0, channel));
  return songBytes(
    track("", tempo(104)),
    ...Object.entries(parts).map(([name, notes], at) => track(name, programs[at] ?? [], notes)),
  );
}

/** 7 notes added, 6 removed and 5 changed. */
export const secondTake = () =>
  nightDrive(({ Lead, Keys, Bass, Drums }) => {
    for (const lifted of Lead.slice(25, 30)) lifted.pitch += 4;
    Keys.splice(42, 6);
    Bass.push(note(50, 15.5, 0.5, { channel: 2 }), note(47, 23.5, 0.5, { channel: 2 }));
    Lead.push(note(81, 16, 4));
    Drums.push(...[0, 1, 2, 3].map((n) => note(47 - (n >> 1) * 2, 30 + n / 2, 0.4, { channel: 9, velocity: 95 })));
  });
