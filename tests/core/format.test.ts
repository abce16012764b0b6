import { describe, expect, test } from "vitest";
import { isSafePath } from "../../src/core/disk/paths.ts";
import { fingerprintOf } from "../../src/core/merge/rerere.ts";
import { commitIdOf } from "../../src/core/model/commit.ts";
import { EMPTY_ID as E, hashOf } from "../../src/core/model/ids.ts";
import { snapshotIdOf } from "../../src/core/model/snapshot.ts";
import { branchNameProblem } from "../../src/core/repository/refs.ts";
import { formatTimestamp, parseDate } from "../../src/core/time.ts";

describe("ids match Python Muse's", () => {
  const H = hashOf("hello\n");
  const wide = [
    ["𝄞.txt", E],
    ["～.txt", H],
    ["a.txt", H],
  ];
  const narrow = [
    ["a/b", E],
    ["9", E],
    ["10", E],
    ["a.txt", H],
    ["a-b", E],
  ];
  const [S1, S2, S3, S4] = [[["a.txt", H]], wide, narrow, [...wide, ...narrow]].map((files) =>
    snapshotIdOf(new Map(files)),
  );
  const commit = (parents, snapshot_id, message, seconds) =>
    commitIdOf({
      parent_commit_id: parents[0] ?? null,
      parent2_commit_id: parents[1] ?? null,
      snapshot_id,
      message,
      committed_at: `2026-03-21T12:00:${seconds}+00:00`,
    });

  test("objects and snapshots, in code point order", () => {
    expect([hashOf(""), snapshotIdOf(new Map())]).toEqual([E, E]);
    expect([H, S1, S2, S3, S4, fingerprintOf(E, H)]).toEqual([
      "5891b5b522d5df086d0ff0b110fbd9d21bb4fc7163af34d08286a2e846f6be03",
      "8debee6c7f2cfa502cd357e780dc8704bd68ab6a69e661037e018277ca2d2fd9",
      "4495263a47937f91eb92e611ae558953557bd3238b91db502535a07d4974df12",
      "a546df8e3e2810d127c0a4d56db029396b48d904782e0ce3929001610b0f6c00",
      "4f34c82f99ac25b992d8f35f8d758fdfec6682a500d0e707d37c2fd40943478c",
      "4be99c0cf8f235b831193878b6c5c27664ca3997b40a5155df0dde104ae6547e",
    ]);
  });

  test("commits, with parents in either order", () => {
    const C1 = commit([], S1, "first", "00.123000");
    const C2 = commit([C1], S2, "clé 𝄞", "01");
    const C3 = commit([C1], S3, "more", "02.000001");
    const merges = [
      [C3, C2],
      [C2, C3],
    ].map((parents) => commit(parents, S4, "Merge branch 'side' into main", "03.456789"));
    expect([commit([], E, "empty", "00"), C1, C2, C3, ...new Set(merges)]).toEqual([
      "f83ab98a2278b4d94cdac8f2cf8af51dbb052b8fc400424cfa433eba040c45c7",
      "7c96fb26f637a56abac30e1090439553d3a88e6b44117a842be85a4e4e15e76f",
      "d9b811648b681cd0541fefbb90d4400eecf699439b3685cfa6dd7ff5b2970c0c",
      "a83066c59436046db9c7af1ed8413ba66b9b6c01378240c68f6167c0be14e69d",
      "301dc295ed04ca65588a9fab994721f77745056d42cd87fa1e6c7e977868a227",
    ]);
  });
});

test("timestamps have six digits of fraction, or none", () => {
  const noon = Date.UTC(2026, 2, 21, 12) * 1000;
  expect([0, 1, 123_000].map((micros) => formatTimestamp(noon + micros).slice(17))).toEqual([
    "00+00:00",
    "00.000001+00:00",
    "00.123000+00:00",
  ]);
});

test("a day covers all of itself, and an impossible date is refused", () => {
  const now = Date.UTC(2026, 2, 21, 12);
  expect(parseDate("Yesterday", now)).toEqual({ first: Date.UTC(2026, 2, 20), last: Date.UTC(2026, 2, 21) - 1 });
  expect(parseDate("2 weeks ago", now).first).toBe(Date.UTC(2026, 2, 7, 12));
  expect(parseDate("2026-03-21 12:00:00").first).toBe(now);
  for (const text of ["2026-02-30", "soon", "3 constructors ago"])
    expect(() => parseDate(text)).toThrow("is not a date");
});

test("paths that leave the tree or enter a repository's own folder are unsafe", () => {
  const unsafe = [
    "",
    "/a",
    "../a",
    "a/../b",
    "a//b",
    "a/./b",
    ".muse/HEAD",
    "a/.MUSE/x",
    "a/.Git",
    ".m\u200cuse/x",
    "a\0",
    "\ud800",
  ];
  expect(unsafe.filter(isSafePath)).toEqual([]);
  expect(["__proto__", ".museignore", "a..b", "a\\b", "𝄞/x"].every(isSafePath)).toBe(true);
});

test("branch names follow Python's rules", () => {
  expect(["a b", "a~1", "a/.b", "a.lock", "é"].map(branchNameProblem)).toEqual(Array(5).fill(null));
  for (const name of ["", "a..b", "a//b", "/a", "a/", ".a", "a.", "a\\b", "a\n", "x".repeat(256)])
    expect(branchNameProblem(name)).not.toBeNull();
});
