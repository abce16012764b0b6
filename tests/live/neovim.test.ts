import * as fs from "node:fs";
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

test("the manual's init.lua finds the plugin though npm warns, and the plugin finds its own muse", async (context) => {
  needPrograms(context, "nvim");
  const repo = await startScenario();
  const [, snippet] = /```lua\n(.*?)```/s.exec(fs.readFileSync(`${PROJECT}/docs/extending/neovim.md`, "utf8"));
  const tools = repo.at("../tools");
  tools.write({
    "init.lua": snippet,
    npm: `#!/bin/sh\necho "npm warn" >&2\necho ${tools.root}\n`,
    muse: "#!/bin/sh\nexit 2\n",
  });
  for (const name of ["npm", "muse"]) fs.chmodSync(tools.path(name), 0o755);
  fs.symlinkSync(PROJECT, tools.path("muse-vcs"));
  await repo.commit({ a: "" });
  const report =
    'lua local m = require("muse"); vim.wait(30000, function() return m.statusline() ~= "" end); io.write(m.statusline())';
  const args = ["--headless", "-i", "NONE", "-u", tools.path("init.lua"), "a", "-c", report, "-c", "qa"];
  const env = { ...repo.env, PATH: `${tools.root}:${repo.env.PATH}` };
  expect((await run("nvim", args, { cwd: repo.root, env })).stdout).toBe("main");
});
