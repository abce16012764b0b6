import { existsSync, realpathSync } from "node:fs";
import type { LauncherState } from "../../cli/host.ts";
import { isOn } from "../connection/context.ts";
import { isWritable } from "./adopt.ts";
import { findCompiler, findProgram } from "./build.ts";
import { FAILURE_NOTE, GLOBAL_LINK, LAUNCHER, NODE_CLIENT } from "./layout.ts";

export function launcherState(): LauncherState {
  const node = (why: string, fix: string) => ({ kind: "node" as const, why, fix });
  if (isOn(process.env.MUSE_NO_LAUNCHER)) return node("MUSE_NO_LAUNCHER is set.", "Unset it.");
  const path = findProgram("muse", process.env);
  const program = path && realpathSync.native(path);
  if (path !== undefined && program === LAUNCHER) return { kind: "launcher", path };
  if (GLOBAL_LINK === null) {
    return node("This copy of Muse was not installed globally.", "Install its package with `npm install -g`.");
  }
  if (program !== NODE_CLIENT) {
    const why =
      path === undefined ? "There is no muse on the PATH." : `The muse on the PATH, ${path}, is another program.`;
    return node(why, `Put the folder of ${GLOBAL_LINK} first on the PATH.`);
  }
  if (existsSync(FAILURE_NOTE)) {
    return node(`The launcher could not be built, as ${FAILURE_NOTE} tells.`, "Remove that file to try again.");
  }
  if (findCompiler(process.env) === undefined) {
    return node("There is no C compiler to build the launcher with.", "Once there is one, the next command builds it.");
  }
  return isWritable(GLOBAL_LINK)
    ? node("The launcher has not been built yet.", "Run `muse --version`.")
    : node("The installation is not yours to write to.", "Run `muse --version` once as its owner, as with sudo.");
}
