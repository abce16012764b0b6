import { expect, test } from "vitest";
import { withNamedFailures } from "../../src/plugins/failure.ts";
import { checkConformance } from "../../src/plugins/index.ts";
import { scaffoldPlugin as good } from "../../src/plugins/scaffold/plugin.ts";

const versions = [
  { records: [{ id: "a", x: 1 }] },
  { records: [{ id: "a", x: 2 }], counter: { p: 1 } },
  { records: [{ id: "a", x: 3 }], counter: { q: 1 } },
  { records: [{ id: "a", x: 1 }, { id: "b" }] },
].map((document) => `${JSON.stringify(document, null, 2)}\n`);

const check = (plugin) => checkConformance(plugin, [{ path: "a.records.json", versions }]);
const byStates = (merge) => ({ transform: undefined, merge });

test("the scaffold keeps every law", async () => {
  expect(await check(good)).toEqual([]);
  await expect(checkConformance(good, [])).rejects.toThrow("at least one sample");
});

test.each([
  ["contract", { apply: undefined }],
  ["round trip", { serialize: (state) => good.serialize({ ...state, metadata: new Map() }) }],
  ["empty diff", { diff: (a, b) => ({ ...good.diff(a, b), bump: "patch" }) }],
  ["apply diff", { apply: (state) => state }],
  ["merge identity", byStates((_, ours) => ({ state: ours, clashes: [] }))],
  [
    "merge symmetry",
    { ...byStates((base, ours, theirs) => ({ state: ours === base ? theirs : ours, clashes: [] })), crdt: [] },
  ],
  [
    "clashes",
    byStates((base, ours, theirs, options) => good.merge(base, ours, theirs, { ...options, choices: new Map() })),
  ],
  ["transform", { transform: (...sides) => ({ ...good.transform(...sides), clashes: [] }) }],
  ["transform", { transform: (b, o, t, options) => ({ ...good.merge(b, o.state, t.state, options), edits: [] }) }],
  ["crdt", { crdt: good.crdt.map((part) => ({ ...part, join: (a) => a })) }],
  [
    "purity",
    {
      merge(base, ours, theirs, options) {
        ours.records.set("z", { id: "z" });
        return good.merge(base, ours, theirs, options);
      },
    },
  ],
])("a plugin that breaks the law of %s is caught", async (law, members) => {
  expect((await check({ ...good, ...members })).map((violation) => violation.law)).toContain(law);
});

test("a built-in plugin's failure names it and the file", async () => {
  const plugin = withNamedFailures({ ...good, diff: () => Promise.reject(new Error("out of order")) });
  const state = await plugin.deserialize(Buffer.from(versions[0]), "a.records.json");
  await expect(plugin.diff(state, state)).rejects.toThrow(
    "The scaffold plugin failed to diff a.records.json: out of order.",
  );
});
