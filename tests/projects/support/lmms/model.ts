/** Where the music sits among a project's elements, under the names of both 1.2 and 1.3. */
import { setAttr } from "../patch.ts";

const CLIPS = "pattern|midiclip|bbtco|patternclip|sampletco|sampleclip|automationpattern|automationclip";

export const tracksOf = (root) => root.all("song/trackcontainer/track");
export const patternTracksOf = (root) => tracksOf(root).filter((track) => track.attr("type") === "1");
export const storesOf = (root) => root.all("song/trackcontainer/track/bbtrack|patterntrack/trackcontainer");
export const storedOf = (root) => storesOf(root).flatMap((store) => store.all("track"));
export const clipsOf = (track) => track.all(CLIPS);
export const settingsOf = (track) => track?.one("instrumenttrack|sampletrack");
export const mixerOf = (root) => root.one("song/fxmixer|mixer");
export const channelsOf = (root) => root.all("song/fxmixer|mixer/fxchannel|mixerchannel");
export const channelKey = (root) => (mixerOf(root)?.tag === "mixer" ? "mixch" : "fxch");

/** Plugins use the attribute `id` too, but never beside a `value`. */
export const parametersOf = (element) =>
  element.deep((kid) => kid.attr("id") !== undefined && kid.attr("value") !== undefined);

/** A note's detuning also has a reference, which never resolves. */
export const referencesOf = (root) => root.deep("object").filter((object) => object.parent.tag !== "detuning");

/** A parameter is an attribute until it is automated, and a child from then on. */
export const knob = (element, name) => element?.attr(name) ?? element?.one(name)?.attr("value");

export const setKnob = (element, name, value) =>
  setAttr(element, name, value) ?? setAttr(element?.one(name), "value", value);

export function barTicks(root) {
  const [beats, unit] = ["timesig_numerator", "timesig_denominator"].map((name) => knob(root.one("head"), name) ?? 4);
  return Math.floor((192 * beats) / unit);
}
