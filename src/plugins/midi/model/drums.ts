const FIRST = 35;

/** The General MIDI percussion keys, from pitch 35. */
const NAMES = [
  ...["acoustic bass drum", "bass drum", "side stick", "snare", "hand clap", "electric snare", "low floor tom"],
  ...["closed hi-hat", "high floor tom", "pedal hi-hat", "low tom", "open hi-hat", "low-mid tom", "high-mid tom"],
  ...["crash cymbal", "high tom", "ride cymbal", "Chinese cymbal", "ride bell", "tambourine", "splash cymbal"],
  ...["cowbell", "crash cymbal 2", "vibraslap", "ride cymbal 2", "high bongo", "low bongo", "muted high conga"],
  ...["open high conga", "low conga", "high timbale", "low timbale", "high agogo", "low agogo", "cabasa", "maracas"],
  ...["short whistle", "long whistle", "short guiro", "long guiro", "claves", "high wood block", "low wood block"],
  ...["muted cuica", "open cuica", "muted triangle", "open triangle"],
];

/** Undefined for a key that General MIDI leaves unassigned. */
export const drumName = (pitch: number): string | undefined => NAMES[pitch - FIRST];
