import { bufferHunks, readFile } from "../../core/operations/editors/file.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["editors"]> = {
  "file.read": inWorkspace(readFile),
  "file.hunks": inWorkspace(bufferHunks),
};
