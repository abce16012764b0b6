import { flag } from "../../inputs.ts";

export const writeInputs = {
  dry_run: flag("-n, --dry-run", "report without writing"),
  force: flag("--force", "overwrite other work that is not committed; `muse undo` brings it back"),
};
