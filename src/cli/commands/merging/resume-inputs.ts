import { choice, flag, unabbreviated } from "../../inputs.ts";

export const resumeInputs = {
  continue: flag("-c, --continue", "go on, once the conflicts are resolved"),
  abort: flag("-a, --abort", "give up, and restore the state before"),
};

export const forceInput = flag(
  "--force",
  "overwrite uncommitted edits to the files that change; `muse undo` brings them back",
);

export const favourInput = unabbreviated(
  choice("-X, --strategy-option <side>", "settle each clash inside a file with that side: ours or theirs", [
    "ours",
    "theirs",
  ]),
);
