import { live } from "./live/format.ts";
import { lmms } from "./lmms/format.ts";
import { musescore } from "./musescore/format.ts";
import { reaper } from "./reaper/format.ts";

const NO_EDITS = Object.fromEntries(
  ["setVolume", "addSend", "addDevice", "addAutomation", "setVelocity", "moveClip", "addScene"].map((name) => [
    name,
    () => null,
  ]),
);

/** With nothing after the bar there is nothing to move, and a test should skip rather than pass on no change. */
const orNull = (insertBar) => (text, beforeBar) => {
  const edited = insertBar(text, beforeBar);
  return edited === text ? null : edited;
};

/** Every format offers every edit, so that one table of tests can run over all of them. */
function complete({ check, picture, edits, ...format }) {
  return {
    ...format,
    edits: { ...NO_EDITS, ...edits, insertBar: orNull(edits.insertBar) },
    read: (bytes) => picture(format.unpack(bytes)),
    faults(bytes) {
      try {
        return check(format.unpack(bytes));
      } catch (error) {
        return [`unreadable: ${error.message}`];
      }
    },
  };
}

export const FORMATS = [reaper, live, musescore, lmms].map(complete);

export const formatOf = (path) =>
  FORMATS.find((format) => format.extensions.some((extension) => path.toLowerCase().endsWith(extension)));
