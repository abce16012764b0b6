import { expect, test } from "vitest";
import { codePlugin } from "../../../src/plugins/code/plugin.ts";
import { merge, read } from "./in-process.ts";

const diff = async (path, before, after) => codePlugin.diff(await read(path, before), await read(path, after));
const F = "function f() {}\n";

test.each([
  ["a.js", `${F}export {f};`, `${F}export {f as g};`, ["a.js::f"]],
  ["a.js", `${F}export {f, f as g};`, `${F}export {f as g};`, ["a.js::f"]],
  ["a.js", `${F}export {f};`, F, ["a.js::f"]],
  ["a.js", `${F}export {f};`, `${F}export default f;`, ["a.js::f"]],
  ["a.ts", `export ${F}`, `${F}export {f as g};`, ["a.ts::f"]],
  ["a.js", `${F}module.exports = {f};`, `${F}module.exports = {g: f};`, ["a.js::f"]],
  ["a.js", "const {f, g} = x;\nexport {f, g};", "const {f, g} = x;\nexport {g};", ["a.js::{f, g}"]],
  ["a.js", 'import {f} from "m";\nexport {f};', 'import {f} from "m";\nexport {f as g};', ["a.js::import::f"]],
  ["a.js", 'export {f, g} from "m";', 'export {g} from "m";', ["a.js::export::f"]],
  ["a.js", 'export {f} from "m";', 'export {f as g} from "m";', ["a.js::export::f"]],
  ["a.js", 'export {f} from "m";', `${F}export {f as g};`, ["a.js::export::f"]],
  ["a.js", `${F}export {f as g};`, "function f(n) {}\nexport {f as g};", ["a.js::f"]],
  ["a.go", "package a\nfunc F() {}\nfunc g() {}", "package b\nfunc F() {}\nfunc g() {}", ["a.go::F"]],
  ["a.go", "package a", "package b", ["a.go"]],
  ["A.java", "package x.a;\npublic class A {}", "package x.b;\npublic class A {}", ["A.java::A"]],
  ["A.cs", "namespace X;\npublic class A {}", "namespace Y;\npublic class A {}", ["A.cs::A"]],
])("%s: %j to %j takes a name from its users", async (path, before, after, breaking) => {
  expect(await diff(path, before, after)).toMatchObject({ bump: "major", breaking });
});

test.each([
  ["a.js", `${F}export {f};`, `${F}export {f, f as g};`, "minor"],
  ["a.js", `${F}export {f};`, `export ${F}`, "patch"],
  ["a.ts", "const f = 1;\nexport {f};", "export const f = 1;", "patch"],
  ["a.js", `export ${F}`, 'export {f} from "m";', "minor"],
  ["a.js", `${F}exports.f = f;`, `${F}exports.f = f;\nexports.g = f;`, "minor"],
  ["a_test.go", "package a\nfunc TestF() {}", "package a_test\nfunc TestF() {}", "patch"],
])("%s: %j to %j breaks nothing", async (path, before, after, bump) => {
  expect(await diff(path, before, after)).toMatchObject({ bump, breaking: [] });
});

test("a lost name is told", async () => {
  const { lines } = await diff("a.js", `${F}export {f};`, `${F}export {f as g};`);
  expect(lines).toContain("~ function f: no longer exported as f  L1");
});

/** Each side puts its lines at the `%`. */
const adding = (path, frame, ours, theirs) =>
  merge(path, ...["", `${ours}\n`, `${theirs}\n`].map((lines) => frame.replace("%", lines)));
const overload = (type) => `@overload\ndef f(a: ${type}): ...`;

test.each([
  ["a.php", "<?php\n%", "function foo() {}", "function FOO() {}", /defined twice/],
  ["a.php", "<?php\n%", "class Foo {}", "interface FOO {}", /defined twice/],
  ["a.php", "<?php\nclass A {\n%}\n", "function foo() {}", "function Foo() {}", /defined twice/],
  ["a.ts", "%function f(a) {}\n", "function f(a: 1): 1;", "function f(a: number): 2;", /order matters/],
  ["a.ts", "%function f(a) {}\n", "function f(a: 1): 1;", "function g() {}", /order matters/],
  ["a.ts", "interface I {\n%}\n", "  f(a: 1): 1;", "  f(a: number): 2;", /order matters/],
  ["a.py", "%def f(a): pass\n", overload("bool"), overload("int"), /order matters/],
  ["a.go", "package a\n%", "func init() { a() }", "func init() { bb() }", /order matters/],
])("%s: in %j, %j conflicts with %j", async (path, frame, ours, theirs, reason) => {
  expect((await adding(path, frame, ours, theirs)).told).toEqual([expect.stringMatching(reason)]);
});

test.each([
  ["a.php", "<?php\n%", "const foo = 1;", "const FOO = 2;"],
  ["a.php", "<?php\n%", "function foo() {}", "class Foo {}"],
  ["a.ts", "interface I {\n%}\n", "  f(a: 1): 1;\n  f(a: 2): 2;", "  g(): 2;"],
  ["a.py", "import m\n%", "@m.route(1)\ndef f(): pass", "@m.route(2)\ndef g(): pass"],
])("%s: in %j, %j merges with %j", async (path, frame, ours, theirs) => {
  const text = frame.replace("%", `${ours}\n${theirs}\n`);
  expect(await adding(path, frame, ours, theirs)).toMatchObject({ text, told: [] });
});
