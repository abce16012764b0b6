import { type MuseError, refusal } from "../../core/errors.ts";

export function needsClient(reason: string): MuseError {
  return refusal("needs-client", reason, "Run it with the `muse` program.");
}
