import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { compilePythonRegex } from "../../src/core/text/python-regex.ts";
import { needPrograms } from "../support/needs.ts";

const r = String.raw;

/** A pattern, a line that it finds, and one that it does not. */
const CASES = [
  [r`(?P<note>[A-G])m7 (?P=note)`, "Cm7 C", "Cm7 D"],
  [r`(a)(b)\2\1`, "abba", "abab"],
  [r`\Atempo\Z`, "tempo", "tempo "],
  ["(?i)VERSE", "verse", "vers"],
  [r`(?x) tempo \s+ \d+  # in beats`, "tempo 90", "tempo90"],
  ["(?x: a b )c d", "abc d", "abcd"],
  ["a(?#a comment)b", "ab", "a b"],
  ["^a{,2}$", "aa", "aaa"],
  ["a{x}", "a{x}", "a"],
  ["a]}", "a]}", "a"],
  [r`\-\ \#\"\:\_`, '- #":_', "-"],
  ["[]a]", "]", "b"],
  ["[^]a]", "b", "]a"],
  [r`^[\w-]+$`, "größe-1", "a b"],
  [r`^[^\W\d]+$`, "é_", "é1"],
  [r`^[\S ]+$`, "a b", "a\tb"],
  [r`\bcafé\b`, "un café noir", "cafés"],
  [r`\Bé`, "café", "é"],
  [r`^\d$`, "٣", "x"],
  [r`(?a)^\w$`, "e", "é"],
  [r`\U0001F3B5\u266a\x41\101\t`, "🎵♪AA\t", "🎵"],
  ["^.$", "🎵", "ab"],
  ["(?<=tempo: )120(?!0)", "tempo: 120", "tempo: 1200"],
  ["^a+?b*$", "aab", "b"],
  ["TODO|FIXME|^$", "", "done"],
];

test.each([...CASES, ["^(?>a|ab)c", "ac", "abc"], [r`^(x)a++[ab]\1`, "xabx", "xaax"]])(
  "%s",
  (pattern, found, missed) => {
    const regex = compilePythonRegex(pattern, false);
    expect([regex.test(found), regex.test(missed)]).toEqual([true, false]);
  },
);

test("Python agrees with the table", (context) => {
  needPrograms(context, "python3");
  const script = `import json, re, sys
print(json.dumps([[bool(re.search(p, line)) for line in lines] for p, *lines in json.load(sys.stdin.buffer)]))`;
  const answers = JSON.parse(execFileSync("python3", ["-c", script], { input: JSON.stringify(CASES) }));
  expect(answers).toEqual(CASES.map(() => [true, false]));
});

test.each([
  ["(a", "never closed"],
  ["a)", "closes nothing"],
  ["[a", "never closed"],
  ["*a", "nothing to repeat"],
  ["a\\", "ends in a backslash"],
  [r`\q`, r`\q is not supported`],
  [r`(a)\2`, "group that is not there"],
  ["[z-a]", "out of order"],
  ["a(?i)b", "very start"],
  ["a(?i:b)", "whole pattern"],
  ["(".repeat(2000), "nested"],
])("a pattern that cannot be read is refused with the cause (%#)", (pattern, cause) => {
  expect(() => compilePythonRegex(pattern, false)).toThrow(cause);
});
