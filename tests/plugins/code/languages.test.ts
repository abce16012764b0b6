import { describe, expect, test } from "vitest";
import { LANGUAGE_NAMES, languageOf } from "../../../src/plugins/code/languages/file-types.ts";
import { codePlugin } from "../../../src/plugins/code/plugin.ts";
import { startScenario } from "../../support/scenario.ts";
import * as compiled from "./fixtures/compiled.ts";
import * as documents from "./fixtures/documents.ts";
import * as scripting from "./fixtures/scripting.ts";
import { merge, read, replaced } from "./in-process.ts";

// A fixture has a `source` and its `outline`, with "-" before what is not public; `edits` as [from, to, the symbols
// reported, the bump]; an `addition` to put `after` some text; and `imports` as [a place, ours, theirs].
const FIXTURES = Object.values({ ...scripting, ...compiled, ...documents });

const crlf = (text) => text.replaceAll("\n", "\r\n");
const SAVED_AS = {
  LF: (text) => Buffer.from(text),
  "CRLF with a BOM": (text) => Buffer.from(`\ufeff${crlf(text)}`),
  "UTF-16": (text) => Buffer.from(`\ufeff${crlf(text)}`, "utf16le"),
};

const inserted = (text, after, ...more) => replaced(text, after, after + more.join(""));

test("every language has a fixture", () => {
  expect(new Set(FIXTURES.map(({ path }) => languageOf(path)))).toEqual(new Set(LANGUAGE_NAMES));
});

describe.each(FIXTURES)("$path", ({ path, source, outline, edits, after, addition, imports, ordered, neighbours }) => {
  test.each(Object.entries(SAVED_AS))("symbols, diffs and bumps, saved as %s", async (_, save) => {
    const before = await read(path, save(source));
    expect(before.outline.errorLines).toEqual([]);
    expect.soft(before.outline.symbols.map((one) => (one.public ? "" : "-") + one.key).join(" | ")).toBe(outline);
    for (const [from, to, symbols, bump] of edits) {
      const bytes = save(replaced(source, from, to));
      const delta = await codePlugin.diff(before, await read(path, bytes));
      const told = delta.edits.flatMap(({ address, changes }) =>
        address ? `${address.slice(path.length + 2)} ${changes.join(" ")}` : [],
      );
      expect.soft([told.join(", "), delta.bump], `${from} -> ${to}`).toEqual([symbols, bump]);
      expect((await codePlugin.apply(before, JSON.parse(JSON.stringify(delta.edits)))).bytes).toEqual(bytes);
    }
  });

  test("a change of line ends alone is no bump", async () => {
    expect((await codePlugin.diff(await read(path, source), await read(path, crlf(source)))).bump).toBe("none");
  });

  test.each(Object.entries(SAVED_AS))("merges, saved as %s", async (_, save) => {
    const merged = (ours, theirs) => merge(path, save(source), save(ours), save(theirs));
    const [one, two] = [addition("one", 1), addition("two", 2)];
    const both = await merged(inserted(source, after, one), inserted(source, after, two));
    if (ordered) expect(both.told).toEqual([expect.stringContaining("where order matters")]);
    else expect(both).toMatchObject({ told: [], bytes: save(inserted(source, after, one, two)) });

    const rivals = await merged(inserted(source, after, one), inserted(source, after, addition("one", 2)));
    expect(rivals).toMatchObject({ bytes: null, told: [expect.stringMatching(/one.*: added on both sides/)] });

    const [from, to] = edits[0];
    const same = await merged(
      replaced(source, from, to),
      replaced(
        source,
        from,
        to.replace(/3|12|Nine|string|\(\)/, (text) => (text === "()" ? "(a)" : `${text}0`)),
      ),
    );
    expect(same).toMatchObject({ bytes: null, told: [expect.stringMatching(/::.*: changed on both sides/)] });

    if (imports) {
      const [place, first, second] = imports;
      const result = await merged(inserted(source, place, second), inserted(source, place, first));
      expect(result).toMatchObject({ told: [], bytes: save(inserted(source, place, first, second)) });
    }
    if (neighbours) {
      const [ours, theirs] = neighbours;
      const result = await merged(replaced(source, ...ours), replaced(source, ...theirs));
      expect(result.bytes).toEqual(save(replaced(replaced(source, ...ours), ...theirs)));
    }
  });
});

test("in a repository, every language is diffed, bumped and merged", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  const files = (change) => Object.fromEntries(FIXTURES.map((one) => [one.path, crlf(change(one))]));
  const adding = (...more) =>
    files((one) =>
      one.ordered
        ? more.reduce((text, [, value]) => replaced(text, ...one.neighbours[value - 1]), one.source)
        : inserted(one.source, one.after, ...more.map((args) => one.addition(...args))),
    );
  await repo.diverge(
    files(({ source }) => source),
    adding(["one", 1]),
    adding(["two", 2]),
  );
  expect(await repo.call("merge", { branch: "side" })).toMatchObject({ status: "merged", sem_ver_bump: "minor" });
  expect(repo.files()).toEqual(adding(["one", 1], ["two", 2]));

  await repo.commit(files(({ source }) => source));
  const worst = ({ edits }) => edits.find(([, , , bump]) => bump === "major") ?? edits[0];
  repo.write(files((one) => replaced(one.source, ...worst(one).slice(0, 2))));
  const diff = await repo.call("diff");
  expect(Object.fromEntries(diff.files.map((file) => [file.path, [file.meaning.domain, file.sem_ver_bump]]))).toEqual(
    Object.fromEntries(FIXTURES.map((one) => [one.path, ["code", worst(one)[3]]])),
  );
  const { sem_ver_bump, breaking_changes } = await repo.call("commit", { message: "Break" });
  expect(sem_ver_bump).toBe("major");
  expect(breaking_changes).toEqual(diff.breaking_changes);
  expect(breaking_changes).toContain("Cart.java::Cart.größe(int)");
});
