import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { needCorpus } from "./needs.ts";
import { type Scenario, startScenario } from "./scenario.ts";

/** A fresh copy of a repository that Python Muse wrote, and what Python Muse reports for it. */
export async function pythonRepository(context, name: string): Promise<{ repo: Scenario; expected }> {
  const archive = needCorpus(context, `python-muse/${name}.tar.gz`);
  const outer = await startScenario({ init: false });
  execFileSync("tar", ["--no-same-owner", "-xzf", archive], { cwd: outer.root });
  return {
    repo: outer.at(name),
    expected: JSON.parse(readFileSync(archive.replace(".tar.gz", ".expected.json"), "utf8")),
  };
}
