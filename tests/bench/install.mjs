import { execFileSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

/** Installs the package below `prefix` as the README does, so that the benchmarks time what a user would run. */
export function install(prefix) {
  const npm = (...args) =>
    execFileSync("npm", [...args, "--silent", "--no-audit", "--no-fund"], {
      cwd: join(import.meta.dirname, "../.."),
      encoding: "utf8",
    });
  const packed = npm("pack", "--pack-destination", prefix).trim().split("\n").at(-1);
  npm("install", "--global", "--prefer-offline", "--prefix", prefix, join(prefix, packed));
  const muse = join(prefix, "bin/muse");
  execFileSync(muse, ["--version"], { env: { ...process.env, MUSE_NO_DAEMON: "1" } });
  const root = join(prefix, "lib/node_modules/muse-vcs");
  const { Client } = createRequire(import.meta.url)(join(root, "dist/client.cjs"));
  return { muse, root, Client, hasLauncher: !realpathSync(muse).endsWith(".cjs") };
}
