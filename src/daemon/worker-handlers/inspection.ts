import { annotate } from "../../core/operations/inspection/annotate.ts";
import {
  bisectLog,
  checkOutNext,
  markCommits,
  resetBisect,
  startBisect,
} from "../../core/operations/inspection/bisect.ts";
import { blame } from "../../core/operations/inspection/blame.ts";
import { contentGrep } from "../../core/operations/inspection/content-grep.ts";
import { describe } from "../../core/operations/inspection/describe.ts";
import { examineRepository } from "../../core/operations/inspection/doctor.ts";
import { shortlog } from "../../core/operations/inspection/shortlog.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["inspection"]> = {
  blame: inWorktree(blame),
  describe: inWorktree(describe),
  shortlog: inWorktree(shortlog),
  annotate: inWorktree(annotate),
  "content-grep": inWorktree(contentGrep),
  "bisect.start": inWorktree(startBisect),
  "bisect.bad": inWorktree((ctx, params) => markCommits(ctx, "bad", params)),
  "bisect.good": inWorktree((ctx, params) => markCommits(ctx, "good", params)),
  "bisect.skip": inWorktree((ctx, params) => markCommits(ctx, "skip", params)),
  "bisect.next": inWorktree(checkOutNext),
  "bisect.log": inWorktree(bisectLog),
  "bisect.reset": inWorktree(resetBisect),
  doctor: inWorktree(examineRepository),
};
