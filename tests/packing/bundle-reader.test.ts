import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { RECORD_LIMITS } from "../../src/core/archives/bundle/cursor.ts";
import { MuseError } from "../../src/core/errors.ts";
import { hashOf } from "../../src/core/model/ids.ts";
import { seeded } from "../support/random.ts";
import { craft, ENCODERS, withBundle } from "./bundles.ts";

const folder = mkdtempSync(join(tmpdir(), "muse-"));
afterAll(() => rmSync(folder, { recursive: true }));
const open = (bytes: Uint8Array, look = (bundle) => bundle) => withBundle(join(folder, "b"), bytes, look);

const contents = (bundle) =>
  [...bundle.objects].map(([id, position]) => [id, Buffer.concat([...bundle.contentAt(position)]).toString()]);

describe.each(Object.entries(ENCODERS))("%s", (name, encode) => {
  test("files of every length around a read's edge come back whole", () => {
    const texts = [0, 1, 2, 3, 49_151, 49_152, 65_537, 1_048_577].map((length) => "?".repeat(length));
    const files = Object.fromEntries([...texts.map((text, at) => [`é${at}`, text]), ["__proto__", "x"]]);
    const bundle = craft(files);
    open(encode(bundle), (read) => {
      expect(read.faults).toEqual([]);
      expect(contents(read)).toEqual(Object.values(files).map((text) => [hashOf(text), text]));
      expect(read.snapshots.get(bundle.snapshots[0].snapshot_id).manifest.get("__proto__")).toBe(hashOf("x"));
    });
  });

  test("any value in a commit is read as the library wrote it", () => {
    const value = fc.oneof(fc.jsonValue({ maxDepth: 4, stringUnit: "binary" }), fc.maxSafeInteger(), fc.integer());
    const property = fc.property(value, (extra) => {
      const bundle = craft({ a: "a" });
      const [commit] = bundle.commits;
      const read = open(encode({ ...bundle, commits: [{ extra, ...commit }] }), (found) =>
        found.commits.get(commit.commit_id),
      );
      expect(JSON.stringify(read.extra)).toBe(JSON.stringify(extra));
    });
    fc.assert(property, { seed: 5, numRuns: 200 });
  });

  test("a mutated bundle is refused cleanly, or gives only what was really packed", () => {
    const random = seeded(name.length);
    const files = { "a.txt": "one", "b/c.txt": "two" };
    const bundle = craft(files);
    const sound = encode(bundle);
    const at = () => random.below(sound.length);
    const mutations = [
      (place) => Buffer.from(sound).fill(random.below(256), place, place + 1),
      (place) => Buffer.from(sound).fill(random.pick([0xdd, 0xdf, 0xdb, 0xc6, 0xff, 0x5b, 0x22]), place, place + 1),
      (place) => sound.subarray(0, place),
      (place) => Buffer.concat([sound.subarray(0, place), sound.subarray(at())]),
    ];
    const outcomes = { refused: 0, faulty: 0, read: 0 };
    for (let round = 0; round < 1000; round++) {
      try {
        open(random.pick(mutations)(at()), (read) => {
          outcomes[read.faults.length > 0 ? "faulty" : "read"]++;
          for (const [id, text] of contents(read)) expect(hashOf(text)).toBe(id);
          for (const id of read.commits.keys()) expect(read.commits.get(id).message).toBe("made");
          for (const id of read.snapshots.keys()) {
            expect(Object.fromEntries(read.snapshots.get(id).manifest)).toEqual(bundle.snapshots[0].manifest);
          }
        });
      } catch (error) {
        if (!(error instanceof MuseError)) throw error;
        expect(error.facts.code).toBe("bad-bundle");
        outcomes.refused++;
      }
    }
    for (const count of Object.values(outcomes)) expect(count).toBeGreaterThan(20);
  });
});

const packed = (...parts: (string | Buffer)[]) =>
  Buffer.concat(["\x81\xa7commits", ...parts].map((part) => Buffer.from(part, "latin1")));

test.each([
  ["it is empty", () => Buffer.alloc(0)],
  ["neither a JSON object", () => Buffer.from("\ufeff{}", "utf16le")],
  ["something else", () => Buffer.from('{"name":"a package"}')],
  ["more data follows", () => Buffer.from("{}{}")],
  ["limit of 64 levels", () => Buffer.from(`{"commits":[${"[".repeat(100_000)}`)],
  ["limit of 64 levels", () => packed("\x91".repeat(100_000))],
  ["limit of 4000000 values", () => Buffer.from(`{"commits":[[${"0,".repeat(RECORD_LIMITS.values)}0]]}`)],
  ["limit of 4000000 values", () => packed("\x91\xdd\xff\xff\xff\xff", Buffer.alloc(RECORD_LIMITS.values))],
  ["limit of 128 MiB", () => Buffer.alloc(RECORD_LIMITS.bytes + 20, "a").fill('{"commits":["', 0, 13)],
  ["limit of 128 MiB", () => packed("\x91\xdb\xff\xff\xff\xff")],
  ["more than 1000 of its entries", () => packed("\xdd\xff\xff\xff\xff", Buffer.alloc(2000))],
  ["ends too early", () => Buffer.from("\x81\xa7objects\x91\x81\xa7content\xc6\xff\xff\xff\xff", "latin1")],
])("a bundle is refused: %s", (cause, bytes) => {
  expect(() => open(bytes())).toThrow(cause);
});

test("JSON is read as other tools save it", () => {
  const text = JSON.stringify(JSON.parse(ENCODERS.json(craft({ a: "???" })).toString()), null, "\t");
  const saved = `\ufeff${text.replaceAll("\n", "\r\n").replaceAll("/", "\\/")}\r\n`;
  expect(saved).toContain("Pz8\\/");
  expect(open(Buffer.from(saved), contents)).toEqual([[hashOf("???"), "???"]]);
});
