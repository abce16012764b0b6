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
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["inspection"]> = {
  blame: inWorkspace(blame),
  describe: inWorkspace(describe),
  shortlog: inWorkspace(shortlog),
  annotate: inWorkspace(annotate),
  "content-grep": inWorkspace(contentGrep),
  "bisect.start": inWorkspace(startBisect),
  "bisect.bad": inWorkspace((ws, params) => markCommits(ws, "bad", params)),
  "bisect.good": inWorkspace((ws, params) => markCommits(ws, "good", params)),
  "bisect.skip": inWorkspace((ws, params) => markCommits(ws, "skip", params)),
  "bisect.next": inWorkspace(checkOutNext),
  "bisect.log": inWorkspace(bisectLog),
  "bisect.reset": inWorkspace(resetBisect),
  doctor: inWorkspace(examineRepository),
};
