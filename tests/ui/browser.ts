import { spawn } from "node:child_process";
import { once } from "node:events";
import { afterAll, expect, onTestFinished } from "vitest";
import { needPrograms } from "../support/needs.ts";
import { MUSE } from "../support/sandbox.ts";
import { launchChromium } from "./chromium.mjs";

let launched: ReturnType<typeof launchChromium> | undefined;

afterAll(async () => (await launched)?.close());

/** Runs `muse ui` until the test ends. */
export async function startUi(repo, ...args: string[]) {
  const child = spawn(process.execPath, [MUSE, "ui", ...args], { cwd: repo.root, env: repo.env });
  const exited = once(child, "exit");
  const stop = async () => child.kill("SIGINT") && (await exited)[0];
  onTestFinished(async () => void (await stop()));
  let printed = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (printed += text));
  await expect.poll(() => printed).toMatch(/^http.*\n/m);
  return { url: /^http.*/m.exec(printed)[0], stop };
}

/** A tab in which any script error, breach of the content policy or request beyond the daemon fails the test. */
export async function newPage(context, options = {}) {
  needPrograms(context, "chromium");
  launched ??= launchChromium();
  const page = await (await launched).newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (entry) => /Content.Security.Policy/i.test(entry.text()) && faults.push(entry.text()));
  page.on("request", (sent) => /^(http:\/\/127\.0\.0\.1:|file:)/.test(sent.url()) || faults.push(sent.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  return page;
}

export async function openUi(context, repo, ...args: string[]) {
  const page = await newPage(context);
  const ui = await startUi(repo, "--no-open", ...args);
  await page.goto(ui.url);
  return { page, ...ui };
}

export const textOf = (page, selector: string) =>
  expect.poll(async () => (await page.locator(selector).allTextContents()).join("\n"));

/** Which of a palette's colours are on the roll's canvas. The tracks' headings use them too, so a run must be long. */
export function coloursOnRoll(page, palette, names: string[]) {
  return expect.poll(async () => {
    const found = await page.evaluate(() => {
      const canvas = document.querySelector("canvas");
      if (!canvas?.width) return [];
      const pixels = new Uint32Array(
        canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer,
      );
      const runs = new Set();
      for (let at = 1, run = 0; at < pixels.length; at++) {
        run = pixels[at] === pixels[at - 1] ? run + 1 : 0;
        if (run === 8) runs.add(pixels[at]);
      }
      return [...runs];
    });
    return names.filter((name) => found.includes(Buffer.from(`${palette[name].slice(1)}ff`, "hex").readUInt32LE()));
  });
}
