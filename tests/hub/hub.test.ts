// One suite, run against both kinds of storage.
import { describe, test } from "vitest";
import { hubStorage } from "../support/hub.ts";
import { usePostgres } from "../support/postgres.ts";
import { startScenario } from "../support/scenario.ts";
import { accessTests } from "./suites/access.ts";
import { pushTests } from "./suites/pushes.ts";
import { pythonTests } from "./suites/python.ts";
import { sharingTests } from "./suites/sharing.ts";

const newDatabase = usePostgres();

describe.each(["disk", "PostgreSQL"])("a hub on %s", (kind) => {
  const hubTest = (title: string, body) =>
    test(title, async (context) => {
      const scenario = await startScenario({ init: false });
      const storage = await hubStorage(scenario, kind === "disk" ? undefined : await newDatabase(context));
      await body({ scenario, storage, url: await storage.listen(), context });
    });
  for (const suite of [sharingTests, pushTests, accessTests, pythonTests]) suite(hubTest);
});
