import { type MuseError, messageOf, refusal } from "../errors.ts";

const MAX_LENGTH = 4096;
const MAX_DEPTH = 100;

/** What goes between brackets for `\d`, `\w` and `\s`: Python's cover all of Unicode unless `(?a)` is set. */
const UNICODE_SETS = new Map(Object.entries({ d: "\\p{Nd}", w: "\\p{L}\\p{N}_", s: "\\p{White_Space}\\x1c-\\x1f" }));
const ASCII_SETS = new Map(Object.entries({ d: "0-9", w: "a-zA-Z0-9_", s: " \\t-\\r" }));
const CONTROLS = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 }));

const QUANTIFIER = /^(?:([*+?])|\{(\d+)\}|\{(\d*),(\d*)\})([?+]?)/;

/** Compiles a pattern in Python's spelling, to be matched against one line at a time. */
export function compilePythonRegex(pattern: string, ignoreCase: boolean): RegExp {
  if (pattern.length > MAX_LENGTH) throw badPattern(`it is longer than the limit of ${MAX_LENGTH} characters`);
  const [lead = ""] = /^(?:\(\?[aimsux]+\))*/.exec(pattern) ?? [];
  const flags = lead.replace(/[(?)]/g, "") + (ignoreCase ? "i" : "");
  const source = new Translator(pattern, lead.length).whole(flags);
  try {
    return new RegExp(source, flags.includes("i") ? "isu" : "su");
  } catch (error) {
    throw badPattern(messageOf(error).split(": ").slice(-1).join("").toLowerCase());
  }
}

function badPattern(cause: string): MuseError {
  return refusal(
    "bad-pattern",
    `Cannot read the pattern: ${cause}.`,
    "It is a Python regular expression. Put a backslash before a character that should stand for itself.",
  );
}

/** Written as a code point, because JavaScript's Unicode mode refuses most of the escapes that Python allows. */
const literal = (codePoint: number) => `\\u{${codePoint.toString(16)}}`;

/** Every group becomes a named one, since atomic groups are built from extra groups that would upset the numbers. */
class Translator {
  readonly #numbers = new Map<string, number>();
  #groups = 0;
  #atomics = 0;
  #depth = 0;

  constructor(
    private readonly pattern: string,
    private at: number,
  ) {}

  whole(flags: string): string {
    const source = this.#sequence(flags);
    if (this.at < this.pattern.length) this.#fail("a ) closes nothing");
    return source;
  }

  #sequence(flags: string): string {
    let source = "";
    for (this.#skipComments(flags); !["", ")"].includes(this.pattern.charAt(this.at)); this.#skipComments(flags)) {
      source += this.#take(/^\|/) ? "|" : this.#repeated(this.#atom(flags), flags);
    }
    return source;
  }

  #skipComments(flags: string): void {
    this.#take(flags.includes("x") ? /^(?:\s|#.*|\(\?#[^)]*\))*/ : /^(?:\(\?#[^)]*\))*/);
  }

  #repeated(atom: string, flags: string): string {
    this.#skipComments(flags);
    const [found, sign, exact, least, most, manner] = this.#take(QUANTIFIER) ?? [];
    if (found === undefined) return atom;
    const repeat = `(?:${atom})${sign ?? `{${exact ?? `${least || 0},${most}`}}`}`;
    return manner === "+" ? this.#atomic(repeat) : repeat + manner;
  }

  /** A lookahead never gives back what it has matched. */
  #atomic(source: string): string {
    const name = `atomic${++this.#atomics}`;
    return `(?=(?<${name}>${source}))\\k<${name}>`;
  }

  #atom(flags: string): string {
    if (QUANTIFIER.test(this.pattern.slice(this.at))) this.#fail("there is nothing to repeat");
    const plain = this.#take(/^[.^$]/)?.[0];
    if (plain !== undefined) return plain;
    if (this.#take(/^\(/)) return this.#group(flags);
    if (this.#take(/^\[/)) return this.#bracket(flags);
    const anchor = this.#take(/^\\([AZzbB])/)?.[1];
    if (anchor !== undefined) return anchorSource(anchor, flags);
    const reference = this.#take(/^\\(?![0-7]{3})([1-9]\d?)/)?.[1];
    if (reference !== undefined) return this.#reference(Number(reference));
    return this.#set(flags) ?? literal(this.#character());
  }

  #reference(group: number | undefined): string {
    if (group === undefined || group > this.#groups) this.#fail("it refers to a group that is not there");
    return `\\k<group${group}>`;
  }

  #group(flags: string): string {
    const referred = this.#take(/^\?P=([^)]+)\)/)?.[1];
    if (referred !== undefined) return this.#reference(this.#numbers.get(referred));
    const look = this.#take(/^\?<?[=!]/)?.[0];
    if (look !== undefined) return `(${look}${this.#inside(flags)})`;
    if (this.#take(/^\?>/)) return this.#atomic(this.#inside(flags));
    const [scoped, on = "", off = ""] = this.#take(/^\?([aimsux]*)(?:-([imsx]+))?:/) ?? [];
    if (scoped !== undefined) {
      const inner = [...flags, ...on].filter((flag) => !off.includes(flag)).join("");
      if (inner.includes("i") !== flags.includes("i")) this.#fail("case can be ignored only for the whole pattern");
      return `(?:${this.#inside(inner)})`;
    }
    const name = this.#take(/^\?P?<([\p{L}\p{N}_]+)>/u)?.[1];
    if (this.#take(/^\?[aimsux]+\)/)) this.#fail("flags such as (?i) go at the very start");
    if (this.#take(/^\?/)) this.#fail("that kind of (? group is not supported");
    const group = ++this.#groups;
    if (name !== undefined) this.#numbers.set(name, group);
    return `(?<group${group}>${this.#inside(flags)})`;
  }

  #inside(flags: string): string {
    if (++this.#depth > MAX_DEPTH) this.#fail(`groups are nested more than ${MAX_DEPTH} deep`);
    const source = this.#sequence(flags);
    this.#depth--;
    if (!this.#take(/^\)/)) this.#fail("a ( is never closed");
    return source;
  }

  #bracket(flags: string): string {
    const negated = this.#take(/^\^/) !== null;
    // A set such as `\W` is a negation itself, and brackets do not nest.
    const negations: string[] = [];
    let members = "";
    // A `]` that comes first is a member.
    do {
      if (this.at >= this.pattern.length) this.#fail("a [ is never closed");
      const set = this.#set(flags);
      if (set?.startsWith("[^")) negations.push(set);
      else if (set !== null) members += set.slice(1, -1);
      else members += literal(this.#character()) + (this.#take(/^-(?=[^\]])/) ? `-${literal(this.#character())}` : "");
    } while (!this.#take(/^\]/));
    if (negations.length === 0) return `[${negated ? "^" : ""}${members}]`;
    // This matches exactly one character whichever member applies, so overlapping members cause no backtracking.
    return `(?:(?${negated ? "!" : "="}${[...negations, `[${members}]`].join("|")}).)`;
  }

  #set(flags: string): string | null {
    const letter = this.#take(/^\\([dws])/i)?.[1];
    return letter === undefined ? null : setSource(letter, flags);
  }

  #character(): number {
    const hex = this.#take(/^\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8})/)?.[0];
    if (hex !== undefined) return Number.parseInt(hex.slice(2), 16);
    const octal = this.#take(/^\\([0-7]{1,3})/)?.[1];
    if (octal !== undefined) return Number.parseInt(octal, 8);
    const [, escaped, character = ""] = this.#take(/^(?:(\\)|(?!\\))(.)/su) ?? this.#fail("it ends in a backslash");
    if (escaped === undefined || !/[a-zA-Z\d]/.test(character)) return character.codePointAt(0) ?? 0;
    return CONTROLS.get(character) ?? this.#fail(`\\${character} is not supported`);
  }

  #take(token: RegExp): RegExpExecArray | null {
    const match = token.exec(this.pattern.slice(this.at));
    this.at += match?.[0].length ?? 0;
    return match;
  }

  #fail(cause: string): never {
    throw badPattern(`${cause}, at character ${Math.min(this.at + 1, this.pattern.length)}`);
  }
}

function setSource(letter: string, flags: string): string {
  const lower = letter.toLowerCase();
  return `[${letter === lower ? "" : "^"}${(flags.includes("a") ? ASCII_SETS : UNICODE_SETS).get(lower)}]`;
}

function anchorSource(letter: string, flags: string): string {
  const word = setSource("w", flags);
  if (letter === "b") return `(?:(?<=${word})(?!${word})|(?<!${word})(?=${word}))`;
  if (letter === "B") return `(?:(?<=${word})(?=${word})|(?<!${word})(?!${word}))`;
  return letter === "A" ? "^" : "$";
}
