import { DARK, LIGHT, type Palette } from "../../cli/roll/palette.ts";

const system = matchMedia("(prefers-color-scheme: dark)");
let flipped = false;

export const palette = (): Palette => (system.matches === flipped ? LIGHT : DARK);

/** The style sheet takes its colours from the palette that the roll is drawn with. */
function apply(): void {
  const { style } = document.documentElement;
  style.colorScheme = palette() === DARK ? "dark" : "light";
  for (const [name, colour] of Object.entries(palette())) style.setProperty(`--${name}`, colour);
  dispatchEvent(new Event("theme"));
}

export function followTheme(): void {
  system.addEventListener("change", () => {
    flipped = false;
    apply();
  });
  apply();
}

export function flipTheme(): void {
  flipped = !flipped;
  apply();
}
