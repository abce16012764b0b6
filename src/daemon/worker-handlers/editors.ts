import { bufferHunks, readFile } from "../../core/operations/editors/file.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["editors"]> = {
  "file.read": inWorktree(readFile),
  "file.hunks": inWorktree(bufferHunks),
};
