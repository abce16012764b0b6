import type { Node } from "../syntax/node.ts";

const NAMES = new Set([
  // The selection and the windows.
  ...["TimeSelection", "SequencerNavigator", "ScrollerTimePreserver", "HighlightedTrackIndex", "TrackUnfolded"],
  ...["AutomationLanes", "EnvelopeChooser", "ExpressionLanes", "ContentLanes", "ContentSplitterProperties"],
  ...["SongMasterValues", "ChooserBar", "TrackHeaderWidth", "ViewData", "ViewMode", "ViewSettings", "Grid"],
  ...["ExpressionGrid", "PreferredContentViewMode", "EnvelopeModePreferred", "SessionViewBranchWidth", "WinPosX"],
  ...["WinPosY", "VideoWindowRect", "BranchesSplitterProportion", "ViewsToRestoreWhenUnfolding", "VelocityDetail"],
  ...[
    "Selection",
    "IsSelected",
    "IsHighlightedInSessionView",
    "MidiFoldIn",
    "MidiFoldMode",
    "DrawMode",
    "NoteAlgorithms",
    "AutomationMode",
  ],
  // What was playing, and what Live works out for itself.
  ...["SavedPlayingSlot", "SavedPlayingOffset", "NeedRefreeze", "NeedArrangerRefreeze", "LastModDate"],
  ...[
    "UpperDisplayString",
    "LowerDisplayString",
    "SourceContext",
    "LastPresetRef",
    "SampleUsageHint",
    "MemorizedFirstClipName",
  ],
  // Ids and counters.
  ...["Id", "LomId", "LomIdView", "NoteId", "NextPointeeId", "NoteIdGenerator", "ProbabilityGroupIdGenerator"],
  ...["NextColorIndex", "ColorSequenceIndex", "TakeCounter", "OverwriteProtectionNumber", "PointeeId"],
  ...["ReWireDeviceMidiTargetId", "ReWireSlaveMidiTargetId"],
]);

const PATTERN =
  /^(Selected|LastSelected|IsContentSelected|NoteEditorFold|SessionScroll|TempoAutomationView)|ViewState|Scroll(Pos|erPos)|(ListWrapper|Visible|Expanded|Folded|SplitterOpen|Zoom|ZoomFactor)$/;

const OF_TRANSPORT = new Set(["CurrentTime", "LoopOn", "LoopStart", "LoopLength"]);

/** Whether an element or attribute says nothing about the music. The root's attributes name the release of Live. */
export function isViewState({ name }: Node, parent: Node): boolean {
  const bare = name[0] === "@" ? name.slice(1) : name;
  if (parent.name === "Ableton") return bare !== name;
  return NAMES.has(bare) || PATTERN.test(bare) || (parent.name === "Transport" && OF_TRANSPORT.has(name));
}
