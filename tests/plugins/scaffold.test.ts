import fc from "fast-check";
import { expect, test } from "vitest";
import { checkConformance, mergeKeyed, orSet } from "../../src/plugins/index.ts";
import { scaffoldPlugin } from "../../src/plugins/scaffold/plugin.ts";
import { startScenario } from "../support/scenario.ts";

const FILE = "set.records.json";
const file = (document) => ({ [FILE]: JSON.stringify(document) });
const draft = orSet.add(orSet.empty, "draft", "t1");

async function diverged(base, ours, theirs) {
  const repo = await startScenario({ init: { domain: "scaffold" } });
  await repo.diverge(file(base), file(ours), file(theirs));
  return { repo, merged: () => JSON.parse(repo.read(FILE)) };
}

test("records merge by id and field, and the metadata is joined", async () => {
  const [intro, verse] = [{ id: "intro", bars: 8, key: "C" }, { id: "verse" }];
  const title = (value, timestamp) => ({ value, timestamp, author: "a" });
  const { repo, merged } = await diverged(
    { records: [intro, verse], labels: draft, counter: { a: 1 } },
    {
      records: [{ ...intro, bars: 4 }],
      labels: orSet.remove(draft, "draft"),
      counter: { a: 2 },
      title: title("Old", 1),
    },
    {
      records: [{ id: "count-in" }, { ...intro, key: "D" }, verse],
      labels: orSet.add(draft, "live", "t2"),
      counter: { a: 1, b: 5 },
      title: title("New", 2),
    },
  );
  await repo.call("merge", { branch: "side" });
  expect(merged()).toEqual({
    records: [{ id: "count-in" }, { id: "intro", bars: 4, key: "D" }],
    title: title("New", 2),
    labels: { entries: [{ element: "live", token: "t2" }], tombstones: ["t1"] },
    counter: { a: 2, b: 5 },
  });
});

test("a clashing field, and a label that a join would bring back, wait for the user", async () => {
  const { repo, merged } = await diverged(
    { records: [{ id: "a", x: 1, y: 1 }], labels: draft },
    { records: [{ id: "a", x: 2, y: 1 }] },
    { records: [{ id: "a", x: 3, y: 3 }], labels: orSet.add(draft, "live", "t2") },
  );
  const { conflict_details } = await repo.call("merge", { branch: "side", dry_run: true });
  expect(conflict_details[0].clashes.map(({ id }) => id)).toEqual(["primary:a/x", "crdt:labels"]);
  await repo.muse("merge", "side");
  expect(merged()).toEqual({ records: [{ id: "a", x: 2, y: 3 }] });
  await repo.ok("resolve", FILE, "--theirs", "--conflict", "crdt:labels");
  expect([merged().records[0].x, orSet.elements(merged().labels)]).toEqual([2, ["draft", "live"]]);
});

test("a revert takes a label out again", async () => {
  const repo = await startScenario({ init: { domain: "scaffold" } });
  await repo.commit(file({ records: [] }));
  const labelled = await repo.commit(file({ labels: draft }));
  await repo.commit(file({ records: [{ id: "a" }], labels: draft }));
  await repo.ok("revert", labelled);
  expect(JSON.parse(repo.read(FILE))).toEqual({ records: [{ id: "a" }] });
});

test.each([
  ['{"records": [{"id": "a", "n": 9007199254740993}]}', "cannot be held exactly"],
  ['{"records": [{"id": "a", "n": 1, "n": 2}]}', "the same key twice"],
  ['{"records": [{"id": "a"}, {"id": "a"}]}', 'two records have the id "a"'],
  ['{"records": [{}]}', "records.0"],
  ['{"extra": 1}', "extra"],
  ['{"counter": {"a": -1}}', "counter"],
])("%s is not read, since a merge would lose part of it", (text, cause) => {
  expect(() => scaffoldPlugin.deserialize(Buffer.from(text), FILE)).toThrow(cause);
});

test("a byte-order mark, UTF-16 and layout change nothing", () => {
  const text = '{"records": [{"id": "é", "__proto__": 1.50e2, "s": "\\"1\\":"}]}';
  const written = (bytes) => JSON.parse(scaffoldPlugin.serialize(scaffoldPlugin.deserialize(bytes, FILE)).toString());
  for (const encoding of ["utf8", "utf16le"]) {
    expect(JSON.stringify(written(Buffer.from(`\ufeff${text}\r\n`, encoding)))).toBe(JSON.stringify(JSON.parse(text)));
  }
});

const ids = fc.shuffledSubarray(["a", "b", "c", "10", "2"]);

test("random documents keep every law", async () => {
  const fields = fc.dictionary(fc.constantFrom("x", "y"), fc.nat(1), { noNullPrototype: true });
  const document = fc.record({
    records: ids.chain((some) => fc.tuple(...some.map((id) => fields.map((rest) => ({ id, ...rest }))))),
    counter: fc.dictionary(fc.constantFrom("p", "q"), fc.nat(2)),
    labels: fc.constantFrom(orSet.empty, draft, orSet.remove(draft, "draft"), orSet.add(draft, "live", "t2")),
  });
  const property = fc.asyncProperty(fc.array(document, { minLength: 3, maxLength: 3 }), async (documents) => {
    const versions = documents.map((one) => JSON.stringify(one));
    expect(await checkConformance(scaffoldPlugin, [{ path: FILE, versions, exact: false }])).toEqual([]);
  });
  await fc.assert(property, { seed: 6, numRuns: 100 });
});

test("a clean merge of maps holds every edit of both sides", () => {
  const map = ids
    .chain((some) => fc.tuple(...some.map((id) => fc.tuple(fc.constant(id), fc.nat(1)))))
    .map((all) => new Map(all));
  const options = { path: FILE, strategyFor: () => "auto", choices: new Map() };
  const property = fc.property(map, map, map, (base, ours, theirs) => {
    const { state, clashes } = mergeKeyed(base, ours, theirs, options, { dimension: "d" });
    for (const key of new Set([...base.keys(), ...ours.keys(), ...theirs.keys()])) {
      const changes = new Set([ours.get(key), theirs.get(key)].filter((value) => value !== base.get(key)));
      expect(clashes.some(({ address }) => address === key)).toBe(changes.size === 2);
      expect(state.get(key)).toBe(changes.size === 0 ? base.get(key) : [...changes][0]);
    }
  });
  fc.assert(property, { seed: 6, numRuns: 500 });
});

test.each([
  ["abc", "cab", "abxc", "xcab", []],
  ["abc", "axbc", "cba", "cxba", []],
  ["ab", "axb", "ayb", "axyb", []],
  ["abc", "bac", "acb", "bac", ["(order)"]],
])("the orders %s, %s and %s merge to %s", (base, ours, theirs, order, clashing) => {
  const maps = [base, ours, theirs].map((keys) => new Map([...keys].map((key) => [key, 0])));
  const options = { path: FILE, strategyFor: () => "auto", choices: new Map() };
  const { state, clashes } = mergeKeyed(...maps, options, { dimension: "d" });
  expect([[...state.keys()].join(""), clashes.map(({ address }) => address)]).toEqual([order, clashing]);
});
