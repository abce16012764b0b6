import { defineConfig } from "vitest/config";
import manifest from "./package.json" with { type: "json" };

/** These run on both formats of repository. */
const STORE_SUITES = [
  "scenarios/*",
  "maintenance/*",
  "autosave/autosave",
  "packing/{archive,bundle,plumbing}",
  "remotes/local",
  "soak/faults",
];

export default defineConfig({
  // Source that tests import directly counts as older than any build, so it never replaces a daemon.
  define: { MUSE_BUILD: JSON.stringify({ version: manifest.version, time: 0 }) },
  test: {
    projects: [
      { extends: true, test: { name: "default", include: ["tests/**/*.test.ts"], provide: { compact: false } } },
      {
        extends: true,
        test: {
          name: "compact",
          include: STORE_SUITES.map((name) => `tests/${name}.test.ts`),
          provide: { compact: true },
        },
      },
    ],
    globalSetup: ["tests/support/shared-daemon.ts"],
    // These only catch a hang. No test measures speed.
    testTimeout: 180_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 10 } },
    // Tests mostly wait for other processes, so even a small machine keeps several going.
    maxWorkers: 3,
  },
});
