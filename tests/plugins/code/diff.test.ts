import { expect, test } from "vitest";
import { startScenario } from "../../support/scenario.ts";

const TOTAL = "def total(items):\n    return sum(item.price * item.count for item in items)\n";
const OTHER = "def other():\n    return 1\n";

async function codeRepository(files, options = {}) {
  const repo = await startScenario({ init: { domain: "code" }, ...options });
  await repo.commit(files);
  return repo;
}

test("diff and show name symbols above the lines, and --text gives only lines", async () => {
  const repo = await codeRepository({
    "bill.py": `class Invoice:\n    def calculate(self):\n        return 1\n\n${OTHER}`,
  });
  repo.write({
    "bill.py": `class Invoice:\n    def calculate(self):\n        return 2\n\n${OTHER.replace("()", "(n)")}\nprint(1)\n`,
  });
  const symbols = `M bill.py  2 symbols changed
    ~ method Invoice.calculate: body changed  L2-3
    ~ function other: signature changed from \`def other()\` to \`def other(n)\`  L5-6
    ~ changed outside any symbol
`;
  const patch = await repo.ok("diff", "--text");
  expect(patch).toContain("-        return 1\n+        return 2\n");
  expect(await repo.ok("diff")).toBe(symbols + patch);
  expect(await repo.ok("commit", "-m", "Two")).toMatch(/version bump: major.*bill\.py::other/s);
  expect(await repo.ok("show")).toContain(symbols);
});

test("a symbol that moves between files breaks importers, unless they need not know", async () => {
  const go = "func Total() int { return 1 }\n";
  const repo = await codeRepository({
    "a.py": `${TOTAL}\n${OTHER}`,
    "b.py": "X = 1\n",
    "a.go": `package a\n${go}`,
    "b.go": "package a\n",
  });
  repo.write({ "a.py": OTHER, "b.py": `X = 1\n${TOTAL}`, "a.go": "package a\n", "b.go": `package a\n${go}` });
  const moved = await repo.call("diff");
  expect(moved.files.map(({ meaning }) => meaning.lines)).toEqual([
    ["- function Total: moved to b.go::Total"],
    ["- function total: moved to b.py::total"],
    ["+ function Total: moved from a.go::Total  L2"],
    ["+ function total: moved from a.py::total  L2-3"],
  ]);
  expect(moved.breaking_changes).toEqual(["a.py::total"]);
  repo.write({ "a.py": `from b import total\n${OTHER}` });
  expect((await repo.call("diff")).breaking_changes).toEqual([]);
});

test("a moved module is breaking, and other files and tests are not", async () => {
  const repo = await codeRepository({ "a.py": TOTAL, "copy.py": TOTAL, "notes.txt": "x\n", "test_a.py": OTHER });
  const bump = async (files) => {
    repo.write(files);
    const { sem_ver_bump, breaking_changes } = await repo.call("commit", { message: "Next" });
    return [sem_ver_bump, ...breaking_changes];
  };
  expect(await bump({ "a.py": null, "lib/a.py": TOTAL })).toEqual(["major", "a.py::total"]);
  expect(await bump({ "notes.txt": null, "data.json": "{}", "test_a.py": null })).toEqual(["patch"]);
  expect(await bump({ "copy.py": `# Sums.\n\n${TOTAL}` })).toEqual(["none"]);
  await bump({ "f.ts": "export const f = (a) => a;\n" });
  expect(await bump({ "f.ts": "export const f = a => a;\n" })).toEqual(["patch"]);
  expect(await bump({ "NEW.PY": OTHER })).toEqual(["minor"]);
  expect(await bump({ "copy.py": null })).toEqual(["major", "copy.py::total"]);
  await bump({ "run.py": "x = 1\nprint(x)\n", "lib/__init__.py": "from .a import total\n" });
  expect(await bump({ "run.py": "print(x)\nx = 1\n" })).toEqual(["patch"]);
  expect(await bump({ "lib/__init__.py": "" })).toEqual(["major", "lib/__init__.py::import::total"]);
});

test("what cannot be parsed falls back to lines, with the reason", async () => {
  const repo = await codeRepository({ "a.py": OTHER, "big.js": "1;\n", "video.ts": "1;\n", "latin.py": OTHER });
  repo.write({
    "a.py": "def other(:\n",
    "big.js": `//${"x".repeat(2 << 20)}\n`,
    "video.ts": Buffer.from([71, 0, 1]),
    "latin.py": Buffer.from(OTHER.replace("1", '"é"'), "latin1"),
  });
  const { files, sem_ver_bump } = await repo.call("diff", { stat: true });
  expect(files.map(({ meaning, notice }) => meaning?.summary ?? notice)).toEqual([
    "not read as code: syntax error at line 1",
    "not read as code: it is larger than the limit of 2 MiB for parsing",
    "1 symbol changed",
    "not read as code: it is not text",
  ]);
  expect(sem_ver_bump).toBe("patch");
  expect(await repo.ok("diff", "a.py")).toContain("+def other(:\n");
});

test("status gives symbols once they are known, and never those of an earlier state", async () => {
  const repo = await codeRepository({
    "lib.py": `${TOTAL}\n${OTHER}`,
    "app.py": "def main():\n    total(other())\n",
    "more.py": "other()\n",
  });
  const symbols = async (params) => (await repo.call("status", params)).symbols;
  expect(await symbols()).toEqual({ changes: [], unreferenced: [], unreadable: [] });

  repo.write({ "app.py": "def main():\n    pass\n\ndef fresh():\n    pass\n" });
  expect(await symbols()).toBeNull();
  await expect.poll(symbols).not.toBeNull();
  expect(await repo.ok("status", "--symbols")).toContain(
    "Symbols:\n  ~ function app.py::main (body changed)\n  + function app.py::fresh\n\nNo longer referenced:\n  function lib.py::total\n",
  );

  repo.write({ "app.py": "def main(:\n    total()\n" });
  expect(await symbols()).toBeNull();
  repo.write({ "more.py": null });
  expect(await symbols({ symbols: true })).toMatchObject({
    changes: [],
    unreferenced: [{ address: "lib.py::other" }],
    unreadable: [{ path: "app.py", reason: "syntax error at line 1" }],
  });
});

test("the parser is loaded by neither a first commit, nor the prompt, nor a change to other files", async ({
  skip,
}) => {
  if (process.platform !== "linux") skip("needs /proc");
  const repo = await codeRepository({ "a.py": OTHER, "notes.txt": "x\n" }, { ownDaemon: true });
  const { pid } = await repo.call("daemon.info");
  // Each instance of WebAssembly reserves gigabytes of address space.
  const reserved = () => Number(/VmSize:\s*(\d+)/.exec(repo.read(`/proc/${pid}/status`))[1]) / 2 ** 20;
  repo.write({ "notes.txt": "y\n" });
  await repo.call("prompt");
  await repo.call("status", { symbols: true });
  await repo.call("commit", { message: "Notes" });
  const before = reserved();
  await repo.commit({ "a.py": TOTAL });
  expect(reserved() - before).toBeGreaterThan(3);
});

test.for([
  ["brackets", `x = ${"[".repeat(200_000)}${"]".repeat(200_000)}\n`, "limit of 1000"],
  ["operators", `x = ${"!".repeat(20_000)}y\n`, "limit of 10000"],
  ["brackets in strings", `x = [${'"[(", '.repeat(3000)}]\n`, null],
])("a file of deep %s is parsed only within the limits", async ([_, text, limit]) => {
  const repo = await codeRepository({ "deep.js": "x = 1\n" });
  repo.write({ "deep.js": text });
  const [{ notice, insertions }] = (await repo.call("diff", { stat: true })).files;
  expect([notice, insertions]).toEqual([limit && expect.stringContaining(limit), 1]);
});
