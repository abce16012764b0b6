import type { RollNote } from "../../rpc/methods/ui.ts";

export type Palette = Readonly<
  Record<RollNote["change"] | "ours" | "theirs" | "paper" | "band" | "row" | "line" | "bar" | "ink" | "faint", string>
>;

export const LIGHT: Palette = {
  paper: "#ffffff",
  band: "#f1efe9",
  row: "#f7f6f2",
  line: "#eeece6",
  bar: "#d3d0c7",
  ink: "#23222b",
  faint: "#6b6975",
  kept: "#98a0b6",
  added: "#0c9d63",
  removed: "#e0314f",
  changed: "#e89005",
  ours: "#1673e6",
  theirs: "#c026b5",
};

export const DARK: Palette = {
  paper: "#1a1a26",
  band: "#242435",
  row: "#15151f",
  line: "#232333",
  bar: "#3a3a52",
  ink: "#ecebf5",
  faint: "#9b9ab2",
  kept: "#717aa3",
  added: "#3ddc97",
  removed: "#ff6b81",
  changed: "#ffc247",
  ours: "#58b4ff",
  theirs: "#f383ea",
};
