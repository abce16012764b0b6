import { annotate } from "../../core/operations/inspection/annotate.ts";
import { blame } from "../../core/operations/inspection/blame.ts";
import { contentGrep } from "../../core/operations/inspection/content-grep.ts";
import { describe } from "../../core/operations/inspection/describe.ts";
import { shortlog } from "../../core/operations/inspection/shortlog.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "./handler.ts";

export const handlers: Handlers<Areas["inspection"]> = {
  blame: inWorkspace(blame),
  describe: inWorkspace(describe),
  shortlog: inWorkspace(shortlog),
  annotate: inWorkspace(annotate),
  "content-grep": inWorkspace(contentGrep),
};
