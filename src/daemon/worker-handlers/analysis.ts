import { checkRepository } from "../../plugins/check.ts";
import { cadencesOf } from "../../plugins/midi/analysis/cadence.ts";
import { contourOf } from "../../plugins/midi/analysis/contour.ts";
import { harmonyOf } from "../../plugins/midi/analysis/harmony.ts";
import { instrumentationOf } from "../../plugins/midi/analysis/instrumentation.ts";
import { checkMidi } from "../../plugins/midi/analysis/invariants.ts";
import { densityOf, rhythmOf } from "../../plugins/midi/analysis/rhythm.ts";
import { scalesOf } from "../../plugins/midi/analysis/scale.ts";
import { analysis } from "../../plugins/midi/analysis/source.ts";
import { tempoOf } from "../../plugins/midi/analysis/tempo.ts";
import { tensionOf } from "../../plugins/midi/analysis/tension.ts";
import { velocityProfileOf } from "../../plugins/midi/analysis/velocity.ts";
import { voiceLeadingOf } from "../../plugins/midi/analysis/voice-leading.ts";
import { agentMap } from "../../plugins/midi/evolution/agent-map.ts";
import { compareVersions } from "../../plugins/midi/evolution/compare.ts";
import { divergence } from "../../plugins/midi/evolution/divergence.ts";
import { emotionDiff } from "../../plugins/midi/evolution/emotion.ts";
import { findPhrase } from "../../plugins/midi/evolution/find-phrase.ts";
import { grooveCheck } from "../../plugins/midi/evolution/groove.ts";
import { motif } from "../../plugins/midi/evolution/motif-history.ts";
import { searchHistory } from "../../plugins/midi/query/search.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["analysis"]> = {
  "midi.harmony": inWorktree(analysis(harmonyOf)),
  "midi.scale": inWorktree(analysis(scalesOf)),
  "midi.rhythm": inWorktree(analysis(rhythmOf)),
  "midi.contour": inWorktree(analysis(contourOf)),
  "midi.density": inWorktree(analysis(densityOf)),
  "midi.tension": inWorktree(analysis(tensionOf)),
  "midi.cadence": inWorktree(analysis(cadencesOf)),
  "midi.motif": inWorktree(motif),
  "midi.voice-leading": inWorktree(analysis(voiceLeadingOf)),
  "midi.instrumentation": inWorktree(analysis(instrumentationOf)),
  "midi.tempo": inWorktree(analysis(tempoOf)),
  "midi.velocity-profile": inWorktree(analysis(velocityProfileOf)),
  "midi.compare": inWorktree(compareVersions),
  "groove-check": inWorktree(grooveCheck),
  "emotion-diff": inWorktree(emotionDiff),
  divergence: inWorktree(divergence),
  "midi.find-phrase": inWorktree(findPhrase),
  "midi.query": inWorktree(searchHistory),
  "midi.agent-map": inWorktree(agentMap),
  "midi.check": inWorktree(checkMidi),
  check: inWorktree(checkRepository),
};
