// Constructed pieces, whose answers are known beforehand.
import { Note } from "tonal";
import { Piece } from "../../src/plugins/midi/analysis/piece.ts";
import { note, song, track } from "../midi/songs.ts";

const pitchesOf = (names: string) => names.split(" ").map((name) => Note.midi(name));

/** Note names, one after another. Each sounds for its whole step. */
export const line = (names: string, step = 1, from = 0, more = {}) =>
  pitchesOf(names).map((pitch, at) => note(pitch, from + at * step, step, more));

const VOICINGS = {
  C: "C3 G3 E4 C5",
  Cmaj7: "C3 G3 E4 B4",
  Cm: "C3 G3 Eb4 C5",
  Dm: "D3 A3 F4 A4",
  Dm7: "D3 A3 F4 C5",
  F: "F3 A3 F4 C5",
  Fm: "F3 Ab3 F4 C5",
  G: "G2 B3 D4 G4",
  G7: "G2 B3 F4 D5",
  Ab: "Ab2 C4 Eb4 Ab4",
  Am: "A2 C4 E4 A4",
};

/** Block chords of `length` beats each. A dash is a rest. */
export const chords = (symbols: string, length = 4, more = {}) =>
  symbols
    .split(" ")
    .flatMap((symbol, at) =>
      symbol === "-" ? [] : pitchesOf(VOICINGS[symbol]).map((pitch) => note(pitch, at * length, length, more)),
    );

export const drums = (beats: number) =>
  Array.from({ length: beats * 2 }, (_, at) => note(at % 2 ? 42 : 37, at / 2, 0.25, { channel: 9 }));

export const shifted = (notes, semitones: number) => notes.map((one) => ({ ...one, pitch: one.pitch + semitones }));

export const piece = (...items) => new Piece(song(track("Piano", ...items)), "song.mid");

export const TUNE = "C4 E4 D4 G4 F4 A4 G4 C5 B4 G4 E4 F4 D4 B3 D4 C4";
