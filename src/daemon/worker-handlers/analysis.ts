import { checkDomain } from "../../plugins/check.ts";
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
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["analysis"]> = {
  "midi.harmony": inWorkspace(analysis(harmonyOf)),
  "midi.scale": inWorkspace(analysis(scalesOf)),
  "midi.rhythm": inWorkspace(analysis(rhythmOf)),
  "midi.contour": inWorkspace(analysis(contourOf)),
  "midi.density": inWorkspace(analysis(densityOf)),
  "midi.tension": inWorkspace(analysis(tensionOf)),
  "midi.cadence": inWorkspace(analysis(cadencesOf)),
  "midi.motif": inWorkspace(motif),
  "midi.voice-leading": inWorkspace(analysis(voiceLeadingOf)),
  "midi.instrumentation": inWorkspace(analysis(instrumentationOf)),
  "midi.tempo": inWorkspace(analysis(tempoOf)),
  "midi.velocity-profile": inWorkspace(analysis(velocityProfileOf)),
  "midi.compare": inWorkspace(compareVersions),
  "groove-check": inWorkspace(grooveCheck),
  "emotion-diff": inWorkspace(emotionDiff),
  divergence: inWorkspace(divergence),
  "midi.find-phrase": inWorkspace(findPhrase),
  "midi.query": inWorkspace(searchHistory),
  "midi.agent-map": inWorkspace(agentMap),
  "midi.check": inWorkspace(checkMidi),
  check: inWorkspace(checkDomain),
};
