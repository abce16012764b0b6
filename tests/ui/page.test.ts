import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { DARK, LIGHT } from "../../src/cli/roll/palette.ts";
import { note, songBytes, track } from "../midi/songs.ts";
import { startScenario } from "../support/scenario.ts";
import { coloursOnRoll, newPage, openUi, startUi, textOf } from "./browser.ts";
import { nightDrive, secondTake } from "./night-drive.ts";

const CHANGES = ["added", "removed", "changed"];
const press = (page, name) => page.getByRole("button", { name, exact: true }).first().click();

test("a save from outside changes the roll, in light and in dark", async (context) => {
  const repo = await startScenario();
  await repo.commit({ "song.mid": nightDrive() });
  const { page } = await openUi(context, repo);
  await textOf(page, "article").toContain("Everything is committed");

  repo.write({ "song.mid": nightDrive(({ Lead }) => Lead.push(note(84, 0, 4))) });
  await textOf(page, ".legend span").toBe("1 added\n0 removed\n0 changed");
  await coloursOnRoll(page, LIGHT, CHANGES).toEqual(["added"]);

  repo.write({ "song.mid": secondTake().subarray(0, 100) });
  await textOf(page, ".heading").toContain("Cannot be read as MIDI");
  repo.write({ "song.mid": secondTake() });
  await textOf(page, ".legend span").toBe("7 added\n6 removed\n5 changed");
  await coloursOnRoll(page, LIGHT, CHANGES).toEqual(CHANGES);
  await page.emulateMedia({ colorScheme: "dark" });
  await coloursOnRoll(page, DARK, CHANGES).toEqual(CHANGES);
  await press(page, "Keys");
  await coloursOnRoll(page, DARK, CHANGES).toEqual(["added", "changed"]);

  await repo.commit({}, "Second take");
  await textOf(page, ".commit .name").toBe("Working tree\nSecond take\nChange song.mid");
});

test("a roll of many tracks opens at the one that changed", async (context) => {
  const repo = await startScenario();
  const parts = Array.from({ length: 12 }, (_, at) => track(`Part ${at}`, note(40, at), note(80, at)));
  await repo.commit({ "song.mid": songBytes(...parts) });
  repo.write({ "song.mid": songBytes(...parts, track("Bells", note(84, 0, 4))) });
  const { page } = await openUi(context, repo);
  await coloursOnRoll(page, LIGHT, CHANGES).toEqual(["added"]);
});

test("an inserted bar is marked, and what slid along after it is not coloured", async (context) => {
  const repo = await startScenario();
  const tune = (gap) => Array.from({ length: 16 }, (_, at) => note(60 + ((at * at) % 11), at < 4 ? at : at + gap));
  await repo.commit({ "song.mid": songBytes(track("Lead", tune(0))) });
  repo.write({ "song.mid": songBytes(track("Lead", tune(4))) });
  const { page } = await openUi(context, repo);
  await textOf(page, ".heading").toContain("1 bar inserted at bar 2");
  await textOf(page, ".legend span").toBe("0 added\n0 removed\n0 changed");
  await coloursOnRoll(page, LIGHT, CHANGES).toEqual(["added"]);
});

test("a click picks a side of each clash, and another ends the merge", async (context) => {
  const repo = await startScenario();
  const take = (first, second, ...more) =>
    songBytes(track("Lead", note(first, 0), note(62, 1), note(second, 8), ...more));
  const both = (bytes) => ({ "take[1].mid": bytes, "take1.mid": bytes });
  await repo.diverge(both(take(60, 64)), both(take(59, 65)), both(take(57, 67, note(72, 12))));
  const { page } = await openUi(context, repo);
  await repo.call("merge", { branch: "side" });
  await textOf(page, ".banner").toContain("2 files need your choice");
  await page.getByTitle("take[1].mid").click();
  await textOf(page, ".heading h2").toBe("take[1].mid");
  await coloursOnRoll(page, LIGHT, ["ours", "theirs"]).toEqual(["ours", "theirs"]);
  await page.keyboard.press("n");
  await textOf(page, ".readout").toMatch(/main → side: B3 at bar 1 beat 1.* → A3/);

  await press(page, "Keep side");
  await textOf(page, ".clashes strong").toMatch(/^Lead, bar 3[^\n]*$/);
  await press(page, "Keep main");
  await textOf(page, ".banner").toContain("1 file needs your choice");
  await page.getByTitle("take1.mid").click();
  await textOf(page, ".heading h2").toBe("take1.mid");
  repo.write({ "take1.mid": take(48, 48) });
  await press(page, "All from side");
  await textOf(page, ".problem").toContain("Your edits to take1.mid since the merge were replaced");
  await press(page, "Continue the merge");
  await textOf(page, "article").toContain("Everything is committed");
  const pitches = async (path) => (await repo.call("midi.notes", { path, commit: "HEAD" })).notes.map((n) => n.pitch);
  expect(await pitches("take[1].mid")).toEqual([57, 62, 65, 72]);
  expect(await pitches("take1.mid")).toEqual([57, 62, 67, 72]);
});

test("a click is not lost to a save that arrives while the button is down", async (context) => {
  const repo = await startScenario();
  repo.write({ "a.txt": "a\n", "b.txt": "b\n" });
  const page = await newPage(context);
  let received = "";
  page.on("websocket", (socket) => socket.on("framereceived", ({ payload }) => (received += payload)));
  await page.goto((await startUi(repo, "--no-open")).url);
  await textOf(page, ".heading h2").toBe("a.txt");

  await page.getByTitle("b.txt").hover();
  await page.mouse.down();
  received = "";
  repo.write({ "c.txt": "c\n" });
  // The page draws once it has both the status and the log, which is an empty list.
  await expect.poll(() => received).toContain('"added":["a.txt","b.txt","c.txt"]');
  await expect.poll(() => received).toContain('"result":[]');
  await page.mouse.up();
  await textOf(page, ".heading h2").toBe("b.txt");
});

test("names, messages, lines and tracks that hold HTML stay text", async (context) => {
  const repo = await startScenario();
  const html = "<img src=x onerror=alert(1)><b>";
  repo.write({ [`${html}.mid`]: songBytes(track(html, note(60, 0)), track("Bass", note(40, 0))) });
  await repo.call("commit", { message: `${html}\n\n<script>alert(2)</script>`, author: html });
  repo.write({ [`${html}/${html}.txt`]: `${html}\n` });
  const { page } = await openUi(context, repo);
  await textOf(page, ".patch").toContain(`+${html}`);
  await textOf(page, ".files .name").toBe(`${html}.txt\n${html}`);
  expect(await page.locator("b, body script, img[src=x]").count()).toBe(0);

  await page.locator(".commit").last().click();
  await textOf(page, "blockquote").toContain(`<script>alert(2)</script>${html}`);
  await page.getByTitle(`${html}.mid`).click();
  await textOf(page, ".chip").toBe(`${html}\nBass`);
  expect(await page.locator("b, body script, img[src=x]").count()).toBe(0);
});

test("the keyboard reaches history, symbols and lines, and plays each version at its own pitch", async (context) => {
  const repo = await startScenario({ init: { domain: "code" } });
  const files = (pitch, value) => ({
    "a.py": `def tempo():\n    return ${value}\n`,
    "b.mid": songBytes(track("Lead", note(pitch, 0, 400))),
  });
  await repo.commit(files(69, 90));
  await repo.commit(files(81, 120), "Faster and higher");
  const { page } = await openUi(context, repo);
  await textOf(page, ".commit .name").toContain("Faster and higher");
  await page.evaluate(() => {
    const { start } = OscillatorNode.prototype;
    window.heard = [];
    OscillatorNode.prototype.start = function (at) {
      heard.push(this.frequency.value);
      start.call(this, at);
    };
  });
  for (const key of ["h", "ArrowDown"]) await page.keyboard.press(key);
  await textOf(page, ".meaning").toContain("tempo");
  await textOf(page, ".patch .added").toBe("2+    return 120");

  for (const key of ["f", "ArrowDown"]) await page.keyboard.press(key);
  await textOf(page, ".legend .changed").toBe("1 changed");
  for (const key of ["1", "2"]) await page.keyboard.press(key);
  expect(await page.evaluate(() => heard)).toEqual([440, 880]);
  const cursor = () => page.locator(".cursor").getAttribute("style");
  await expect.poll(cursor).not.toBe(await cursor());
  await textOf(page, ".play[aria-pressed=true]").toBe("After");
  await page.keyboard.press("Space");
  await textOf(page, ".play[aria-pressed=true]").toBe("");
});

test("the token stays off command lines, requests and the log, and ends with the command", async (context) => {
  const page = await newPage(context);
  const repo = await startScenario();
  await repo.diverge({ "a.txt": "a\n" }, { "a.txt": "b\n" }, { "a.txt": "c\n" });
  await repo.call("merge", { branch: "side" });
  const [browser, given] = [`${repo.sandbox}/bin/browser`, `${repo.sandbox}/given`];
  writeFileSync(browser, `#!/bin/sh\nprintf %s "$*" > "${given}.part" && mv "${given}.part" "${given}"\n`, {
    mode: 0o755,
  });
  repo.env.BROWSER = browser;
  const { url, stop } = await startUi(repo, "--read-only");
  await expect.poll(() => existsSync(given)).toBe(true);
  const forwarder = readFileSync(given, "utf8");
  expect(statSync(fileURLToPath(forwarder)).mode & 0o077).toBe(0);

  const sent = [];
  page.on("request", (request) => sent.push(request.url().split("#")[0], JSON.stringify(request.headers())));
  await page.goto(forwarder, { waitUntil: "commit" });
  await page.locator(".patch").waitFor();
  await page.reload();
  await textOf(page, ".patch").toContain("<<<<<<<");
  expect(await page.locator(".clashes button").count()).toBe(0);
  const log = readFileSync((await repo.call("daemon.info")).log_file, "utf8");
  expect([forwarder, page.url(), log, ...sent].join("\n")).not.toContain(/token=([\w-]+)/.exec(url)[1]);

  expect(await stop()).toBe(0);
  await textOf(page, ".link").toContain("Disconnected");
  expect(existsSync(fileURLToPath(forwarder))).toBe(false);
});
