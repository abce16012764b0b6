import { expect, test } from "vitest";
import { startScenario } from "../../support/scenario.ts";

const start = () => startScenario({ init: { domain: "code" } });
const total = (name, rate) => `def ${name}(items):\n    return sum(item.price * ${rate} for item in items)\n`;
const CART = `import tax

class Cart:
    @property
    def size(self):
        return "é"

    @size.setter
    def size(self, value):
        tax.rate(value)

class Box:
    def size(self):
        return self.size()

def _unused(n):
    return _unused(n - 1)
`;

const addresses = ({ symbols }) => symbols.map(({ address }) => address);

test("cat, symbols, grep, api-surface and dead", async () => {
  const repo = await start();
  await repo.commit({
    "src/cart.py": CART,
    "src/tax.py": "def rate(n):\n    pass\n",
    "ui.ts": "export const cartView = 1;\nconst [x, y] = f();\nf(x, y);\n",
  });
  await repo.commit({ "src/tax.py": "def rate(n, m):\n    pass\n\ndef _low():\n    pass\n" });

  expect(await repo.at("src").ok("cat", "tax.py::rate", "--at", "HEAD~1")).toBe(
    "# src/tax.py::rate  L1–2  (HEAD~1)\ndef rate(n):\n    pass\n",
  );
  const both = await repo.at("src").call("cat", { address: "src/cart.py::Cart.size" });
  expect(addresses(both)).toEqual(["src/cart.py::Cart.size", "src/cart.py::Cart.size(setter)"]);
  expect(both.symbols[0].source).toBe('    @property\n    def size(self):\n        return "é"\n');
  expect(await repo.refusal("cat", { address: "src/cart.py::size" })).toBe("ambiguous-symbol");
  expect(await repo.refusal("cat", { address: "src/cart.py::none" })).toBe("no-such-symbol");
  expect(await repo.refusal("cat", { address: "src/cart.py" })).toBe("usage");
  expect(await repo.refusal("cat", { address: "../x.py::a" })).toBe("outside-repository");

  expect(await repo.ok("code", "symbols", "-f", "src/tax.py")).toBe(
    "src/tax.py\n  function  rate  L1–2\n  function  _low  L4–5\n2 symbols in 1 file\n",
  );
  expect(addresses(await repo.call("code.symbols", { kind: "import" }))).toEqual(["src/cart.py::import::tax"]);
  expect(await repo.refusal("code.symbols", { language: "cobol" })).toBe("usage");
  expect(addresses(await repo.call("code.grep", { pattern: "CART" }))).toEqual([
    "src/cart.py::Cart",
    "ui.ts::cartView",
  ]);
  expect(addresses(await repo.call("code.grep", { pattern: "^_.o", regex: true }))).toEqual(["src/tax.py::_low"]);
  expect(await repo.refusal("code.grep", { pattern: "(", regex: true })).toBe("usage");

  expect(addresses(await repo.call("code.api-surface", { paths: ["src/tax.py"] }))).toEqual(["src/tax.py::rate"]);
  expect(await repo.ok("code", "api-surface", "--diff", "HEAD~1")).toBe(
    "~ function src/tax.py::rate (signature changed)\nVersion bump: major\n",
  );
  expect(addresses(await repo.call("code.dead", { private: true }))).toEqual([
    "src/cart.py::_unused",
    "src/tax.py::_low",
  ]);
  expect(addresses(await repo.call("code.dead", { kind: "class" }))).toEqual(["src/cart.py::Cart", "src/cart.py::Box"]);
});

test("history follows a symbol through a merged branch, a rename and a move", async () => {
  const repo = await start();
  const rest = (value) => `\n\n\ndef rest():\n    return ${value}\n`;
  await repo.diverge(
    { "a.py": total("sum_up", 1) + rest(1) },
    { "a.py": total("sum_up", 1) + rest(2) },
    { "a.py": total("sum_up", 2) + rest(1) },
  );
  await repo.call("merge", { branch: "side" });
  await repo.commit({ "a.py": total("total", 2) + rest(2), "b.py": "X = 1\n" }, "rename");
  await repo.commit({ "a.py": rest(2), "b.py": `X = 1\n${total("total", 2)}` }, "move");
  await repo.commit({ "b.py": null, "c.py": `X = 1\n${total("total", 2)}` }, "move the file");
  await repo.commit({ "a.py": "" }, "drop");

  const story = async (method, params) =>
    (await repo.call(method, params)).events.map(({ message, changes }) => `${message}: ${changes}`);
  expect(await story("code.symbol-log", { address: "c.py::total" })).toEqual([
    "move the file: moved",
    "move: moved",
    "rename: renamed",
    "theirs: body",
    "base: added",
  ]);
  expect(await story("code.symbol-log", { address: "a.py::rest" })).toEqual([
    "drop: removed",
    "ours: body",
    "base: added",
  ]);
  expect(await story("code.blame", { address: "a.py::sum_up", from: "HEAD~4" })).toEqual(["theirs: body"]);
  expect(await repo.ok("code", "blame", "c.py::total")).toMatch(/move the file \(moved from b\.py::total\)\n$/);
  expect(await repo.refusal("code.blame", { address: "a.py::never" })).toBe("no-such-symbol");

  const ranked = async (params) =>
    (await repo.call("code.hotspots", params)).hotspots.map(({ address, changes }) => [address, changes]);
  expect(await ranked({ kind: "function" })).toEqual([["c.py::total", 2]]);
  expect(await ranked({ from: "side", to: "HEAD~4" })).toEqual([["a.py::rest", 1]]);
});

test("check runs the default rules, or those of a file", async () => {
  const repo = await start();
  await repo.commit({
    "src/pkg/__init__.py": "",
    "p.py": "import q\n",
    "q.py": "if TYPE_CHECKING:\n    import p\n",
    "src/pkg/a.py":
      "from pkg import b\n\ndef used(x):\n    return b.helper() if x and x > 1 else 0\n\ndef spare():\n    pass\n",
    "src/pkg/b.py": "from .a import used\n\ndef helper():\n    pass\n\ndef main():\n    pass\n",
    "x.ts": 'import { y } from "./y.js";\n',
    "y.ts": 'import type { X } from "./x.js";\nexport function y() {}\n',
    "test_a.py": "def test_used():\n    pass\n",
  });
  const { exitCode, stdout } = await repo.muse("code", "check", "--strict");
  expect([exitCode, ...stdout.split("\n").slice(1)]).toEqual([
    1,
    "  [no_cycles] src/pkg/a.py: import cycle: src/pkg/a.py -> src/pkg/b.py -> src/pkg/a.py",
    "  [dead_exports] src/pkg/a.py::spare: public function that no file imports",
    "1 error, 1 warning",
    "",
  ]);

  const rule = (type, params) =>
    `[[rule]]\r\nname = "${type}"\r\nrule_type = "${type}"\r\n[rule.params]\r\n${params}\r\n`;
  repo.write({
    ".muse/code_invariants.toml": `\ufeff${rule("max_complexity", "threshold = 2")}${rule("test_coverage_floor", "")}${rule("other", "")}`,
    "typo.toml": rule("max_complexity", "treshold = 2"),
    "plural.toml": '[[rules]]\nrule_type = "max_complexity"\n',
    "loose.toml": '[[rule]]\nrule_type = "max_complexity"\nthreshold = 2\n',
  });
  expect(await repo.call("code.check")).toMatchObject({
    violations: [
      { address: "repo", description: "1 of 5 public functions have a test, below the floor of 30%" },
      { address: "src/pkg/a.py::used", description: "complexity 3 is above the threshold of 2", severity: "warning" },
    ],
    rules_checked: 3,
    has_errors: false,
    warnings: [expect.stringContaining('"other" was skipped')],
  });
  for (const rules of ["typo.toml", "plural.toml", "loose.toml"]) {
    expect(await repo.refusal("code.check", { rules })).toBe("bad-settings");
  }
  expect(await repo.refusal("code.check", { rules: "absent.toml" })).toBe("no-such-file");
});
