// The readers of MIDI, bundles and queries are fuzzed beside their own tests.
import { truncateSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeSettings } from "../../src/core/disk/documents.ts";
import { MuseError } from "../../src/core/errors.ts";
import { resolveRevision } from "../../src/core/history/revision.ts";
import { IgnoreRules, parseIgnoreFile } from "../../src/core/ignore/rules.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import { FrameReader, FramingError } from "../../src/rpc/framing.ts";
import { startFaultyDaemon } from "../support/faulty-daemon.ts";
import { rawClient } from "../support/raw-client.ts";
import { startScenario } from "../support/scenario.ts";
import { LONG, scaled } from "./scale.ts";

const RUNS = { seed: 1, numRuns: scaled(1000, 200_000) };
const madeOf = (...pieces) =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...pieces) },
        { weight: 1, arbitrary: fc.string({ unit: "binary", maxLength: 3 }) },
      ),
      { maxLength: 14 },
    )
    .map((parts) => parts.join(""));

/** A reader may refuse, but only in its own words. */
function refusesOnlyWith(kind, read) {
  try {
    read();
  } catch (error) {
    expect(error).toBeInstanceOf(kind);
  }
}

test("framing", LONG, () => {
  const stream = madeOf(
    "Content-Length:",
    "content-type: x",
    " ",
    "0",
    "5",
    "99999999999999999999",
    "-1",
    "\r\n",
    "\r\n\r\n",
    "\n",
    "{}",
  );
  const property = fc.property(fc.array(stream, { maxLength: 4 }), (chunks) => {
    const reader = new FrameReader(40);
    refusesOnlyWith(FramingError, () => {
      for (const chunk of chunks)
        for (const message of reader.push(Buffer.from(chunk))) expect(message.length).toBeLessThanOrEqual(40);
    });
  });
  fc.assert(property, RUNS);
});

test("revisions", LONG, async () => {
  const scenario = await startScenario();
  const ids = Object.values(await scenario.diverge({ a: "" }, { b: "" }, { c: "" }));
  const repo = new Repository(scenario.root);
  const revision = madeOf(
    "HEAD",
    "main",
    "side",
    "@",
    "{",
    "}",
    "@{1}",
    "~",
    "^",
    "0",
    "2",
    "9999999999",
    "/",
    "..",
    "refs/",
    "heads/",
    "tags/",
    "\0",
    "é".repeat(130),
    ids[0].slice(0, 5),
  );
  fc.assert(
    fc.property(revision, (text) =>
      refusesOnlyWith(MuseError, () => expect(ids).toContain(resolveRevision(repo, text))),
    ),
    RUNS,
  );
});

test("ignore rules", LONG, () => {
  const file = madeOf(
    "*",
    "**",
    "/",
    "!",
    "[",
    "]",
    "[!",
    "[:alpha:]",
    "-",
    "\\",
    "?",
    "a",
    "z",
    " ",
    "\n",
    "#",
    "(",
    "^",
    "[global]\n",
    "patterns = [",
    '"',
    "\ufeff",
  );
  const property = fc.property(file, madeOf("a", "z", "/", "[", "\\", "\n"), (text, path) =>
    refusesOnlyWith(MuseError, () => {
      const rules = new IgnoreRules([], parseIgnoreFile(decodeSettings(Buffer.from(text), "f"), "midi", "f"));
      const verdict = rules.matchPath(path, true);
      if (rules.prunes(path, verdict)) expect(rules.matchName(path, verdict, "a", false)).not.toBeNull();
    }),
  );
  fc.assert(property, RUNS);
});

test("each stated limit refuses in a daemon with a small heap, which then goes on", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  const { pid } = await startFaultyDaemon(repo, "--max-old-space-size=96");
  await repo.call("init");
  const inflate = (path, megabytes) => {
    repo.write({ [path]: "line\n".repeat(2000) });
    truncateSync(repo.path(path), megabytes << 20);
  };
  await repo.commit({ "big.txt": "", "big.mid": "", "big.py": "" });
  for (const path of ["big.txt", "big.mid", "big.py"]) inflate(path, 40);
  expect((await repo.call("diff")).files.map(({ notice }) => notice)).toEqual(
    Array(3).fill(expect.stringContaining("limit")),
  );
  expect(await repo.refusal("show", { ref: "~".repeat(5 << 20) })).toBe("unknown-revision");

  const raw = await rawClient(repo.env.MUSE_SOCKET);
  raw.socket.write(`[${Array(100_000).fill("{}")}]\n`);
  expect((await raw.next()).error.data.code).toBe("invalid-request");
  raw.socket.write(Buffer.alloc(200 << 20, "["));
  expect((await raw.next()).error.data.code).toBe("message-too-large");

  for (const [path, method] of [
    [".museattributes", "attributes"],
    [".muse/config.toml", "config.show"],
    [".museignore", "status"],
  ]) {
    inflate(path, 1000);
    expect(await repo.refusal(method)).toBe("bad-settings");
    repo.write({ [path]: null });
  }
  expect(await repo.call("daemon.info")).toMatchObject({ pid });
});
