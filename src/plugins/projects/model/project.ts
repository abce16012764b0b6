import { refuseStandIn } from "../files/text-file.ts";
import type { Document, Format } from "./format.ts";

/** A version of a project. */
export interface Project extends Document {
  readonly bytes: Uint8Array;
}

export function readProject(format: Format, bytes: Uint8Array): Project {
  refuseStandIn(bytes);
  return { ...format.read(bytes), bytes };
}
