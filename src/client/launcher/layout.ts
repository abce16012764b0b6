import { dirname, join } from "node:path";

export const PACKAGE_ROOT = dirname(import.meta.dirname);
export const NODE_CLIENT = join(PACKAGE_ROOT, "dist/muse.cjs");
export const LAUNCHER = join(PACKAGE_ROOT, "dist/muse");
/** Holds the compiler's complaint. While it exists, no further build is tried. */
export const FAILURE_NOTE = join(PACKAGE_ROOT, "dist/launcher-failure.txt");

/**
 * The `muse` that npm made for a global installation, or null for any other kind. A project's `node_modules` may be
 * shared with another system, where a native program would not run, and a clone's `dist` is removed by each build.
 */
export const GLOBAL_LINK = PACKAGE_ROOT.endsWith("/lib/node_modules/muse-vcs")
  ? join(PACKAGE_ROOT, "../../../bin/muse")
  : null;
