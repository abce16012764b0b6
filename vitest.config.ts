import { defineConfig } from "vitest/config";
import manifest from "./package.json" with { type: "json" };

export default defineConfig({
  // Source that tests import directly counts as older than any build, so it never replaces a daemon.
  define: { MUSE_BUILD: JSON.stringify({ version: manifest.version, time: 0 }) },
  test: {
    include: ["tests/**/*.test.ts"],
    globalSetup: ["tests/support/shared-daemon.ts"],
    // These only catch a hang. No test measures speed.
    testTimeout: 180_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 10 } },
    // Tests mostly wait for other processes, so even a small machine keeps several going.
    maxWorkers: 3,
  },
});
