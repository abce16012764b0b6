import { dice } from "../common.ts";
import { setAttr, splice } from "../patch.ts";
import { playersOf, setOf, setValue } from "./model.ts";

const RENUMBERED =
  "FileRef|RelativePathElement|WarpMarker|FloatEvent|VstPreset|AuPreset|RemoteableBool|NamedRemoteableKeyMidi";

export function noise(text, seed) {
  const roll = dice(seed);
  const set = setOf(text);
  // One offset for the whole set keeps the ids within each list distinct.
  const offset = 1 + roll(5000);
  return splice(text, [
    setValue(set, "Transport/CurrentTime", seed + 0.25),
    setValue(set, "Transport/LoopStart", 4 * roll(32)),
    setValue(set, "Transport/LoopLength", 4 + 4 * roll(8)),
    setValue(set, "HighlightedTrackIndex", roll(playersOf(set).length || 1)),
    ...set.deep(RENUMBERED).map((element) => setAttr(element, "Id", Number(element.attr("Id")) + offset)),
    ...set.deep("TrackUnfolded|IsContentSelectedInDocument").map((element) => setAttr(element, "Value", roll(2) === 1)),
    ...set.deep("TimeSelection|ScrollerTimePreserver").flatMap((view) => {
      const time = roll(16);
      return view.kids.map((kid, at) => setAttr(kid, "Value", time + at));
    }),
    ...set
      .deep("SelectedDevice|SelectedEnvelope|NoteEditorFoldOutScroll")
      .map((element) => setAttr(element, "Value", roll(2))),
  ]);
}
