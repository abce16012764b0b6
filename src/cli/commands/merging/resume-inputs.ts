import { flag } from "../../inputs.ts";

export const resumeInputs = {
  continue: flag("-c, --continue", "go on, once the conflicts are resolved"),
  abort: flag("-a, --abort", "give up, and restore the state before"),
};

export const forceInput = flag(
  "--force",
  "overwrite uncommitted edits to the files that change; `muse undo` brings them back",
);
