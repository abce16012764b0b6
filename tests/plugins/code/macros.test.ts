import { expect, test } from "vitest";
import { codePlugin } from "../../../src/plugins/code/plugin.ts";
import { merge, read } from "./in-process.ts";

test.each([
  ["LIB_API const Cart *find(int id);", "find"],
  ["LIB_API DWORD WINAPI\nrun(void) { return 0; }", "run"],
  ["int count UNUSED;", "count"],
  ["extern int f(char *s) __THROW __nonnull ((1));", "f"],
  ["Lib_FUNC(Cart *) make(void);\nLIST_OF(Cart) *carts;", "make carts"],
  ["typedef void (CALLBACK *One)(int);\ntypedef void (CALLBACKP Two)(int);", "One Two"],
  ["__BEGIN_DECLS\nDECLARE(a, b)\nint f(void);\n__END_DECLS", "f"],
  ["class LIB_API A : public B {\n  Q_OBJECT\npublic:\n  int f() const LIB_NOEXCEPT;\n};", "A A.f"],
  ["namespace n VISIBLE(default) {\nBEGIN_VERSION\nclass A;\nint x;\nEND_VERSION\n}", "n n.x"],
  ["enum E {\n  ONE = 1,\n#define ONE ONE\n  TWO\n};", "E E.ONE E.TWO"],
  ["#define SIZE (2 /* words */ * 8)", "SIZE"],
  ["void f() { DEBUG(a(); b();); }", "f"],
  ["BOOL\nf(UINT const n) { if (n) RESET(n); return (int) MAX * TWO * n; }", "f"],
  ["HANDLE OPEN(void);\nenum E { ONLY };", "OPEN E E.ONLY"],
])("%j defines %s", async (source, names) => {
  const { errorLines, symbols } = (await read("a.h", source)).outline;
  expect([errorLines, symbols.map(({ key }) => key).join(" ")]).toEqual([[], names]);
});

test("a macro that is hidden from the parser is still compared, and still counts as used", async () => {
  const [before, after] = await Promise.all(
    ["int", "long"].map((type) => read("a.h", `LIB_FUNC(${type}) f() __THROW;`)),
  );
  expect(await codePlugin.diff(before, after)).toMatchObject({ bump: "major", breaking: ["a.h::f"] });
  expect(before.outline.references.get("__THROW")).toBe(1);
  expect((await read("a.h", "#define G() helper()")).outline.references.get("helper")).toBe(1);
});

test("in a file that never parsed, each side may add to what the grammar stumbles on", async () => {
  const source = (top, bottom) => `${top}int a;\nlocal void old(void);\nint b;\n${bottom}`;
  const [top, bottom] = ["local void one(void);\n", "local void two(void);\n"];
  expect((await read("a.c", source(top, bottom))).outline.errorLines).toHaveLength(3);
  expect((await merge("a.c", source("", ""), source(top, ""), source("", bottom))).text).toBe(source(top, bottom));
});
