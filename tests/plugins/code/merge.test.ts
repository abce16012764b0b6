import fc from "fast-check";
import { expect, test } from "vitest";
import { startScenario } from "../../support/scenario.ts";
import { merge } from "./in-process.ts";

const def = (name, value = 1) => `def ${name}():\n    x = 0\n    return ${value}\n`;
const file = (...parts) => parts.join("\n\n");
const [A, B, C] = ["a", "b", "c"].map((name) => def(name));

test.each([
  ["neighbouring constants", "a.py", "A = 1\nB = 2\n", "A = 3\nB = 2\n", "A = 1\nB = 4\n", "A = 3\nB = 4\n"],
  [
    "a decorator against a signature",
    "a.py",
    A,
    `@cache\n${A}`,
    A.replace("()", "(n)"),
    `@cache\n${A.replace("()", "(n)")}`,
  ],
  [
    "overlapping imports",
    "a.py",
    "import a\n",
    "import a\nimport b\nimport c\n",
    "import a\nimport c\nimport d\n",
    "import a\nimport b\nimport c\nimport d\n",
  ],
  [
    "names in one import",
    "a.py",
    "from m import (\n    a,\n)\n",
    "from m import (\n    a,\n    c,\n)\n",
    "from m import (\n    a,\n    b,\n)\n",
    "from m import (\n    a,\n    b,\n    c,\n)\n",
  ],
  [
    "an import against a function",
    "a.py",
    "import a\n",
    file("import a\n", A),
    "import a\nimport b\n",
    file("import a\nimport b\n", A),
  ],
  ["a shared addition beside others", "a.py", A, file(A, B, C), file(A, B, def("d")), file(A, B, C, def("d"))],
  ["an edit beside an addition", "a.py", A, def("a", 2), file(A, B), file(def("a", 2), B)],
  ["a removal beside an addition", "a.py", file(A, B), A, file(A, B, C), file(A, C)],
  ["renamed neighbours", "a.py", "A = 1\nB = 2\n", "A = 1\nD = 2\n", "C = 1\nB = 2\n", "C = 1\nD = 2\n"],
  ["first functions", "a.py", C, file(A, C), file(B, C), file(A, B, C)],
  ["no last line end", "a.js", "let a;", "let a;\nlet b;", "let a;\nlet c;", "let a;\nlet b;\nlet c;"],
  [
    "a change of line ends",
    "a.py",
    A,
    file(A, B).replaceAll("\n", "\r\n"),
    file(A, C),
    file(A, B, C).replaceAll("\n", "\r\n"),
  ],
  [
    "overloads",
    "A.java",
    "class A {\n}\n",
    "class A {\n  void f(int a) {}\n}\n",
    "class A {\n  void f(long a) {}\n}\n",
    "class A {\n  void f(int a) {}\n  void f(long a) {}\n}\n",
  ],
  [
    "a getter and a setter",
    "a.js",
    "class A {\n}\n",
    "class A {\n  get x() {}\n}\n",
    "class A {\n  set x(v) {}\n}\n",
    "class A {\n  get x() {}\n  set x(v) {}\n}\n",
  ],
  [
    "far edits in a file that never parsed",
    "a.py",
    file("?\n", A, B),
    file("?\n", def("a", 2), B),
    file("?\n", A, def("b", 2)),
    file("?\n", def("a", 2), def("b", 2)),
  ],
])("merges %s", async (_, path, base, ours, theirs, text) => {
  expect(await merge(path, base, ours, theirs)).toMatchObject({ text, told: [] });
});

test.each([
  [
    "one name added at two places",
    "a.py",
    file(A, B),
    file(def("n"), A, B),
    file(A, B, def("n", 2)),
    /::n: defined twice/,
  ],
  [
    "an import and a function of one name",
    "a.js",
    "\nlet a;\nlet b;\n",
    'import n from "n";\n\nlet a;\nlet b;\n',
    "\nlet a;\nlet b;\nfunction n() {}\n",
    /n: defined twice/,
  ],
  [
    "one overload under two parameter names",
    "A.java",
    "class A {\n  int x;\n  int y;\n}\n",
    "class A {\n  void f(int a) {}\n  int x;\n  int y;\n}\n",
    "class A {\n  int x;\n  int y;\n  void f(int b) {}\n}\n",
    /defined twice/,
  ],
  [
    "a last member without its comma",
    "a.js",
    "x = {\n  a,\n  // more\n};\n",
    "x = {\n  a,\n  b\n  // more\n};\n",
    "x = {\n  a,\n  // more\n  c\n};\n",
    /syntax error/,
  ],
  [
    "a block emptied from both ends",
    "a.py",
    "if a:\n    b()\n    # and\n    c()\nd()\n",
    "if a:\n    # and\n    c()\nd()\n",
    "if a:\n    b()\n    # and\nd()\n",
    /syntax error/,
  ],
  [
    "a local declared on both sides",
    "a.js",
    "function f() {\n  a();\n  b();\n}\n",
    "function f() {\n  const x = 1;\n  a();\n  b();\n}\n",
    "function f() {\n  a();\n  b();\n  const x = 2;\n}\n",
    /x is defined twice .* lines 2 and 5/,
  ],
  [
    "two default exports",
    "a.js",
    "let a;\n",
    "let a;\nexport default function x() {}\n",
    "let a;\nexport default class Y {}\n",
    /default export is defined twice/,
  ],
  [
    "one case added at two places",
    "a.js",
    "switch (x) {\ncase 1:\ncase 2:\n}\n",
    "switch (x) {\ncase 9:\ncase 1:\ncase 2:\n}\n",
    "switch (x) {\ncase 1:\ncase 2:\ncase 9:\n}\n",
    /case 9 is defined twice/,
  ],
  [
    "two packages of one name",
    "a.go",
    'package p\nimport (\n"fmt"\n)\n',
    'package p\nimport (\n"fmt"\n"math/rand/v2"\n)\n',
    'package p\nimport (\n"crypto/rand"\n"fmt"\n)\n',
    /rand is defined twice/,
  ],
  [
    "a removal against a move",
    "a.js",
    "let a;\nlet b;\nlet c;\n",
    "let b;\nlet c;\nlet a;\n",
    "let b;\nlet c;\n",
    /::a: removed or renamed on one side, and moved/,
  ],
  [
    "a key added on both sides",
    "a.py",
    "D = {\n  'a': 1,\n  'b': 2,\n}\n",
    "D = {\n  'k': 3,\n  'a': 1,\n  'b': 2,\n}\n",
    "D = {\n  'a': 1,\n  'b': 2,\n  'k': 4,\n}\n",
    /'k' is defined twice/,
  ],
  [
    "a removal against an edit",
    "a.py",
    file(A, B),
    A,
    file(A, def("b", 2)),
    /::b: removed or renamed on one side, and changed/,
  ],
  [
    "edits to two assignments of one name",
    "a.py",
    "x = 1\nx = x + 1\n",
    "x = 1\nx = x + 2\n",
    "x = 5\nx = x + 1\n",
    /both sides/,
  ],
  ["a move against a new use above", "a.py", "A = 1\nB = 2\n", "B = 2\nA = 1\n", "A = 1\nB = A\n", /::A: moved/],
  [
    "a signature against a new use",
    "a.py",
    A,
    "def a(n):\n    return n\n",
    file(A, def("c", "a()")),
    /::a: changed in signature/,
  ],
  [
    "a removed package against a new use",
    "a.go",
    'package p\nimport "x/b"\n',
    "package p\n",
    'package p\nimport "x/b"\nvar c = b.F()\n',
    /import::x\/b: .*newly used/,
  ],
  [
    "a change of indent against an addition below",
    "a.py",
    "if x:\n    import a\n    def b(): pass\n",
    "if x:\n    import a\ndef b():\n    pass\n",
    "if x:\n    import a\n    def b(): pass\n    def c(): pass\n",
    /::c: added on one side/,
  ],
  ["a new paragraph against an edit of its line", "a.md", "one\ntwo\n", "one\n\ntwo\n", "one\n2\n", /both sides/],
  ["two renames", "a.py", file(A, B), file(A, C), file(A, def("d")), /::b: changed on both sides/],
  ["a removal against a new use", "a.py", file(A, B), A, file(A, B, def("c", "b()")), /::b: .*newly used/],
  ["statements at one place", "a.py", A, `${A}print(1)\n`, `${A}print(2)\n`, /order matters/],
  [
    "a statement among imports",
    "a.py",
    "import a\n",
    "import a\nsetup()\nimport b\n",
    "import a\nimport c\n",
    /order matters/,
  ],
  [
    "imports for their effects",
    "a.js",
    'import "a";\n',
    'import "a";\nimport "b";\n',
    'import "a";\nimport "c";\n',
    /order matters/,
  ],
  [
    "enum members",
    "a.ts",
    "enum E {\n  A,\n}\n",
    "enum E {\n  A,\n  B,\n}\n",
    "enum E {\n  A,\n  C,\n}\n",
    /::E: .*order matters/,
  ],
  [
    "dataclass fields",
    "a.py",
    "class P:\n    a: int\n",
    "class P:\n    a: int\n    b: int\n",
    "class P:\n    a: int\n    c: int\n",
    /order matters/,
  ],
  [
    "struct fields",
    "a.c",
    "struct P {\n  int a;\n};\n",
    "struct P {\n  int a;\n  int b;\n};\n",
    "struct P {\n  int a;\n  int c;\n};\n",
    /order matters/,
  ],
  [
    "a method against a private section",
    "a.rb",
    "class A\n  def a; end\nend\n",
    "class A\n  def a; end\n  private\n  def b; end\nend\n",
    "class A\n  def a; end\n  def c; end\nend\n",
    /order matters/,
  ],
  ["neighbouring lines of one body", "a.py", A, A.replace("x = 0", "x = 5"), def("a", 2), /::a: changed on both sides/],
  [
    "one line of imports",
    "a.py",
    "from m import a\n",
    "from m import a, b\n",
    "from m import a, c\n",
    /changed on both sides/,
  ],
  ["a file added on both sides", "a.py", null, A, B, /changed on both sides/],
])("leaves %s in conflict", async (_, path, base, ours, theirs, told) => {
  expect(await merge(path, base, ours, theirs)).toMatchObject({ text: null, told: [expect.stringMatching(told)] });
});

test("whatever each side does to whole functions, a clean result has exactly both changes", async () => {
  const action = fc.record({ fate: fc.constantFrom("keep", "keep", "edit", "drop"), adds: fc.boolean() });
  const side = fc.array(action, { minLength: 4, maxLength: 4 });
  const unique = (name, value) => def(name, `${name}(${value})`).replace("x = 0", `x = "${name}"`);
  let clean = 0;
  const property = fc.asyncProperty(side, side, async (ours, theirs) => {
    const own = (at, { fate }, value) => (fate === "drop" ? [] : [unique(`f${at}`, fate === "edit" ? value : 1)]);
    const added = (at, { adds }, value) => (adds ? [unique(`new${at}_${value}`, 1)] : []);
    const version = (actions, value) =>
      file(...actions.flatMap((one, at) => [...own(at, one, value), ...added(at, one, value)]));
    const base = version(
      ours.map(() => ({ fate: "keep" })),
      0,
    );
    const { text } = await merge("a.py", base, version(ours, 2), version(theirs, 3));
    if (text === null) return;
    clean++;
    const wanted = ours.flatMap((our, at) => {
      const fates = [our.fate, theirs[at].fate];
      expect(fates.includes("edit") && !fates.includes("keep")).toBe(false);
      const kept = our.fate === "keep" ? own(at, theirs[at], 3) : own(at, our, 2);
      return [...kept, ...added(at, our, 2), ...added(at, theirs[at], 3)];
    });
    const functions = (source) =>
      source
        .split(/(?=^def )/m)
        .map((one) => one.trim())
        .filter(Boolean)
        .sort();
    expect(functions(text)).toEqual(functions(wanted.join("")));
  });
  await fc.assert(property, { seed: 6, numRuns: 600 });
  expect(clean).toBeGreaterThan(100);
});

test("a dry run names the symbols and the bump, and a pick settles one symbol and keeps the rest", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  await repo.diverge(
    { "m.py": file(A, B) },
    { "m.py": file(def("a", 2), B, def("_c")) },
    { "m.py": file(def("a", 3), B, def("d")) },
  );
  const preview = await repo.muse("merge", "--dry-run", "side");
  expect(preview.exitCode).toBe(1);
  expect(preview.stdout).toContain("m.py::a: changed on both sides");
  expect(preview.stdout).toContain("Version bump: minor");

  const [{ clashes, markers }] = (await repo.call("merge", { branch: "side" })).conflict_details;
  expect([clashes.length, markers]).toEqual([1, true]);
  await repo.ok("resolve", "m.py", "--theirs", "--conflict", clashes[0].id);
  await repo.call("merge", { continue: true });
  expect(repo.read("m.py")).toBe(file(def("a", 3), B, def("_c"), def("d")));
});

test("a name defined twice stops the merge with both definitions in the file", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  await repo.diverge({ "m.py": file(A, B) }, { "m.py": file(def("n"), A, B) }, { "m.py": file(A, B, def("n", 2)) });
  const { status, conflict_details } = await repo.call("merge", { branch: "side" });
  expect([status, conflict_details[0].clashes[0].address]).toEqual(["conflict", "m.py::n"]);
  expect(repo.read("m.py")).toBe(file(def("n"), A, B, def("n", 2)));
});

test("a pick or a rule for a dimension settles what is in dispute, and nothing else", async () => {
  const versions = [file("X = 1\n", A, B), file("X = 2\n", def("a", 2), B), file("X = 3\n", A, def("b", 3))];
  expect((await merge("m.py", ...versions, { strategies: { variables: "theirs" } })).text).toBe(
    file("X = 3\n", def("a", 2), def("b", 3)),
  );

  const pick = async (side, ...three) => {
    const [{ id }] = (await merge("m.py", ...three)).clashes;
    return (await merge("m.py", ...three, { choices: [[id, side]] })).text;
  };
  const removal = [file(A, B, C), file(A, C), file(A, def("b", 2), C)];
  expect([await pick("ours", ...removal), await pick("theirs", ...removal)]).toEqual(removal.slice(1));
  const twice = [file(A, B), file(def("n"), A, B), file(A, B, def("n", 2))];
  expect([await pick("ours", ...twice), await pick("theirs", ...twice)]).toEqual(twice.slice(1));
  const used = [file(A, B), A, file(A, B, def("c", "b()"))];
  expect(await pick("theirs", ...used)).toBe(used[2]);
});
