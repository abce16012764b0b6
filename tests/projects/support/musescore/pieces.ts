/** Text for new things, shared by the sample and the edits. */
import { digest } from "../common.ts";
import { escaped } from "../patch.ts";
import { fraction } from "./model.ts";

export const tags = (values) =>
  Object.entries(values)
    .map(([tag, value]) => `<${tag}>${escaped(value)}</${tag}>`)
    .join("");

/** An eid is two 64-bit numbers in base 64, lowest digit first, so the last digit of each is small. */
export function eid(seed) {
  const letters = digest(seed).toString("base64");
  return `${letters.slice(0, 10)}B_${letters.slice(10, 20)}C`;
}

/** Gives out eid elements, or nothing in a score whose version has no such ids. */
export function eids(text, purpose) {
  const seed = /<eid>[^<]*_/.test(text) && digest(text + purpose).toString("hex");
  let count = 0;
  return () => (seed ? tags({ eid: eid(seed + count++) }) : "");
}

export const barRest = (length, id = "") =>
  `<Rest>${id}${tags({ durationType: "measure", duration: fraction(length) })}</Rest>`;

export const part = (name, partAttribute, staffAttribute, id = "") =>
  `<Part${partAttribute}><Staff${staffAttribute}>${id}
  <StaffType group="pitched">${tags({ name: "stdNormal" })}</StaffType></Staff>${tags({ trackName: name })}
  <Instrument>${tags({ longName: name, trackName: name, instrumentId: "keyboard.piano" })}
  <Channel><program value="0"/></Channel></Instrument></Part>`;
