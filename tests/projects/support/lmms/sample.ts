import { laidOut } from "../patch.ts";
import { automationTrack, channel, effect, NO_EFFECTS, track } from "./pieces.ts";

const FADER = 4100001;
const WINDOW = 'x="5" y="5" width="600" height="300" visible="1" minimized="0" maximized="0"';

function instrument(name, clip, { chain = NO_EFFECTS, mixer = 0, fade = false } = {}) {
  const settings = `<instrumenttrack ${fade ? "" : 'vol="100" '}pan="0" pitch="0" basenote="57" fxch="${mixer}">
    ${fade ? `<vol id="${FADER}" value="100"/>` : ""}
    <instrument name="tripleoscillator"><tripleoscillator vol0="33" vol1="33" vol2="33"/></instrument>
    ${chain}</instrumenttrack>`;
  return track(0, name, settings + clip);
}

function pattern(name, position, keys, type = 1) {
  const notes = keys.map(
    (key, at) => `<note pos="${48 * at}" len="${type ? 48 : -192}" key="${key}" vol="100" pan="0"/>`,
  );
  return `<pattern name="${name}" type="${type}" pos="${position}" steps="16" muted="0">${notes.join("")}</pattern>`;
}

export function sampleText() {
  const chain = `<fxchain numofeffects="1" enabled="1">
    ${effect("bassbooster", '<bassboostercontrols freq="90" gain="1" ratio="2"/>')}</fxchain>`;
  const vocal = `<sampletrack vol="100" pan="0">${NO_EFFECTS}</sampletrack>
    <sampletco pos="384" len="192" muted="0" src="Samples/take.wav"/>`;
  const beat = `<bbtrack><trackcontainer type="bbtrackcontainer" ${WINDOW}>
    ${instrument("Kick", pattern("Kick", 0, [57, 57], 0))}</trackcontainer></bbtrack>
    <bbtco name="Beat" pos="0" len="384" muted="0" usestyle="1"/>`;
  return laidOut(
    '<?xml version="1.0"?>\n<!DOCTYPE lmms-project>\n',
    `<lmms-project type="song" version="1.0" creator="LMMS" creatorversion="1.2.2">
    <head bpm="120" timesig_numerator="4" timesig_denominator="4" mastervol="100" masterpitch="0"/>
    <song><trackcontainer type="song" ${WINDOW}>
    ${instrument("Bass", pattern("Verse", 0, [36, 38, 40, 43]), { chain })}
    ${track(2, "Vocal", vocal)}
    ${instrument("Piano", pattern("Chords", 768, [60, 64, 67, 72]), { mixer: 1, fade: true })}
    ${track(1, "Beat", beat)}
    ${automationTrack("automationpattern", "Fade", FADER)}
    </trackcontainer>${track(6, "Global automation", "<automationtrack/>")}
    <fxmixer ${WINDOW}>${channel("fxchannel", 0, "Master")}${channel("fxchannel", 1, "Keys")}</fxmixer>
    <pianoroll ${WINDOW}/><timeline lp0pos="0" lp1pos="192" lpstate="0"/><controllers/></song></lmms-project>`,
  );
}
