/** Text for new things, shared by the sample and the edits. */
import { escaped } from "../patch.ts";

export const NO_EFFECTS = '<fxchain numofeffects="0" enabled="0"/>';

export const track = (type, name, body) =>
  `<track type="${type}" name="${escaped(name)}" muted="0" solo="0">${body}</track>`;

export const effect = (name, controls) =>
  `<effect name="${name}" on="1" wet="1" gate="0" autoquit="1">${controls}<key/></effect>`;

export const channel = (tag, number, name) =>
  `<${tag} num="${number}" name="${escaped(name)}" volume="1" muted="0" soloed="0">
  ${NO_EFFECTS}${number ? '<send channel="0" amount="1"/>' : ""}</${tag}>`;

export const automationTrack = (tag, name, id) =>
  track(
    5,
    name,
    `<automationtrack/><${tag} name="Volume" pos="0" len="384" prog="1" tens="1" mute="0">
    <time pos="0" value="25"/><time pos="192" value="75"/><object id="${id}"/></${tag}>`,
  );
