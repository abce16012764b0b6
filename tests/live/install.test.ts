import { XMLParser } from "fast-xml-parser";
import { expect, test } from "vitest";
import { systemdUnit } from "../../src/cli/commands/editors/service-files.ts";
import { MUSE } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

test("daemon install writes a service file that runs this daemon on this socket", async () => {
  const repo = await startScenario({ init: false });
  repo.env.XDG_STATE_HOME = repo.path("R&B <state>");
  const unit = await repo.json("daemon", "install", "--for", "systemd");
  expect(unit.path).toBe(`${repo.env.HOME}/.config/systemd/user/muse.service`);
  expect(repo.read(unit.path)).toContain(`ExecStart="${process.execPath}" "${MUSE}" "daemon" "run"\n`);
  expect(repo.read(unit.path)).toContain(`Environment="MUSE_SOCKET=${repo.env.MUSE_SOCKET}"\n`);

  expect(await repo.ok("daemon", "install", "--for", "launchd")).toContain("launchctl bootstrap");
  const text = repo.read(`${repo.env.HOME}/Library/LaunchAgents/muse-vcs.daemon.plist`);
  const { dict } = new XMLParser({ htmlEntities: true }).parse(text, true).plist;
  expect(dict.array.string).toEqual([process.execPath, MUSE, "daemon", "run"]);
  expect(dict.dict[0].string).toContain(repo.env.XDG_STATE_HOME);
});

test("a path stays one word in a unit, whatever it holds", () => {
  const unit = systemdUnit({ command: ["/node", '/50% "$x"/muse'], env: [["A", "one\ntwo%h"]] });
  expect(unit).toContain(String.raw`ExecStart="/node" "/50%% \"$$x\"/muse"`);
  expect(unit).toContain(String.raw`Environment="A=one\ntwo%%h"`);
});
