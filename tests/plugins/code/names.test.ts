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
  ["a.ts", `${F}export {f};`, `${F}export type {f};`, ["a.ts::f"]],
  ["a.ts", `export ${F}`, `${F}export {type f};`, ["a.ts::f"]],
  ["a.ts", 'export {f} from "m";', 'export type {f} from "m";', ["a.ts::export::f"]],
  ["a.ts", 'export * from "m";', 'export type * from "m";', ["a.ts::export::*:m"]],
  ["a.ts", "export interface I<out T> { (a: 1): T }", "export interface I<out T> { (a: 2): T }", ["a.ts::I.call"]],
  ["a.ts", "export interface I { [k: string]: 1 }", "export interface I {}", ["a.ts::I.[string]"]],
  ["a.js", "export default connect(A);", "", ["a.js::default"]],
  ["a.js", "exports.A = class { m() {} };", "exports.A = class {};", ["a.js::A.m"]],
  ["a.h", "enum { A, B };", "enum { A };", ["a.h::B"]],
  ["a.go", "package a\ntype T struct { io.Reader }", "package a\ntype T struct {}", ["a.go::T.io.Reader"]],
  ["a.go", "package a\ntype T interface { Reader }", "package a\ntype T interface {}", ["a.go::T.Reader"]],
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
  ["a.ts", "interface I {}\nexport {I};", "interface I {}\nexport type {I};", "patch"],
  ["a.ts", `${F}export type {f};`, `${F}export {f};`, "patch"],
  ["a_test.go", "package a\nfunc TestF() {}", "package a_test\nfunc TestF() {}", "patch"],
])("%s: %j to %j breaks nothing", async (path, before, after, bump) => {
  expect(await diff(path, before, after)).toMatchObject({ bump, breaking: [] });
});

test("a lost name is told", async () => {
  const { lines } = await diff("a.js", `${F}export {f};`, `${F}export {f as g};`);
  expect(lines).toContain("~ function f: no longer exported as f  L1");
  const typed = await diff("a.ts", `${F}export {f};`, `${F}export type {f};`);
  expect(typed.lines).toContain("~ function f: now exported as a type only  L1");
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
  ["a.ts", "let a;\n%", "export { a as b };", "export const b = 1;", /export b is defined twice/],
  ["a.js", "%", "const { a, b } = x;", "const b = 1;", /b is defined twice/],
  ["a.js", "class A {\n%}\n", "  x = 1;", "  get x() {}", /A.x: defined twice/],
  ["a.go", "package a\n%", "var a, b = 1, 2", "var b = 1", /b is defined twice/],
  ["a.c", "%", "enum X { K };", "enum Y { K };", /K is defined twice/],
  ["a.c", "enum {\n%};\n", "  A,", "  B,", /order matters/],
  ["a.rb", "class A\n%end\n", "  def b=(x); end", "  attr_accessor :b", /b= is defined twice/],
  ["A.java", "class A {\n%}\n", "  void f(B b) {}", "  void f(final B b) {}", /added on both sides/],
  ["a.py", "x = 1\n%", "x = 2", "y = x", /order matters/],
  ["a.c", "%#include <stdio.h>\n", "#define _GNU_SOURCE", "#include <errno.h>", /order matters/],
  ["a.c", "%#include <stdio.h>\n", '#include "config.h"', "#include <assert.h>", /order matters/],
  ["a.php", "<?php\nnamespace A;\n%", "namespace B;\nclass Y {}", "class Z {}", /order matters/],
  ["a.rs", "use a::{\n    a,\n%};\n", "    b::{\n        x,\n    },", "    c,", /changed on both sides/],
  ["a.go", 'package a\nimport (\n"a"\n%)\n', '// why\n_ "b"', '// why\n_ "c"', /changed on both sides/],
  ["a.go", "package a\n%", "func init() { a() }", "func init() { bb() }", /order matters/],
])("%s: in %j, %j conflicts with %j", async (path, frame, ours, theirs, reason) => {
  expect((await adding(path, frame, ours, theirs)).told).toEqual([expect.stringMatching(reason)]);
});

test.each([
  ["a.php", "<?php\n%", "const foo = 1;", "const FOO = 2;"],
  ["a.php", "<?php\n%", "function foo() {}", "class Foo {}"],
  ["a.ts", "interface I {\n%}\n", "  f(a: 1): 1;\n  f(a: 2): 2;", "  g(): 2;"],
  ["a.h", "class A {\n%};\n", "  void f(int);", "  void f(long);"],
  ["a.c", "%", "TEST(a, b) {}", "TEST(a, c) {}"],
  ["a.h", "%", "LIB_API int f(void) __THROW;", "LIB_API int g(void) __THROW;"],
  ["a.py", "import m\n%", "@m.route(1)\ndef f(): pass", "@m.route(2)\ndef g(): pass"],
])("%s: in %j, %j merges with %j", async (path, frame, ours, theirs) => {
  const text = frame.replace("%", `${ours}\n${theirs}\n`);
  expect(await adding(path, frame, ours, theirs)).toMatchObject({ text, told: [] });
});
