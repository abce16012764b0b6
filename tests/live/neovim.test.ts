import { expect, test } from "vitest";
import { needPrograms } from "../support/needs.ts";
import { PROJECT, run } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

test("Neovim's statusline and gutter follow typing, other programs and a new daemon", async (context) => {
  needPrograms(context, "nvim");
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit({ "song.txt": "one\ntwo\nthree\nfour\n", "dos.txt": "é\r\nlast", "empty.txt": "" });
  const args = ["--headless", "--clean", "--cmd", `set rtp+=${PROJECT}/editors/nvim`, "song.txt"];
  const story = ["-c", `luafile ${import.meta.dirname}/neovim-story.lua`];
  const { stdout, stderr, exitCode } = await run("nvim", [...args, ...story], { cwd: repo.root, env: repo.env });
  expect({ stdout, exitCode }, stderr).toEqual({ stdout: "done", exitCode: 0 });
  expect(stderr).not.toMatch(/error/i);
});
