//   any        = all ("or" all)*
//   all        = term ("and" term)*
//   term       = "not" term | "(" any ")" | FIELD OPERATOR VALUE
import { refusal } from "../../../core/errors.ts";
import { FIELDS, type Row, type Value } from "./fields.ts";

export const MAX_QUERY_LENGTH = 4096;
export const MAX_QUERY_NESTING = 32;

/** A question about a bar, which is given as its notes. */
export interface Query {
  /** Whether it holds with this note as the one that the `note.` fields are about. */
  holds(row: Row, bar: readonly Row[]): boolean;
}

interface Token {
  readonly text: string;
  readonly quoted: boolean;
  readonly at: number;
}

const OPERATORS = new Map<string, (a: Value, b: Value) => boolean>([
  ["==", (a, b) => a === b],
  ["!=", (a, b) => a !== b],
  ["<", (a, b) => a < b],
  ["<=", (a, b) => a <= b],
  [">", (a, b) => a > b],
  [">=", (a, b) => a >= b],
]);

function badQuery(problem: string, at: number, ...hints: string[]) {
  const example = "A query reads like: note.pitch >= C5 and not harmony.quality == min";
  return refusal("bad-query", `The query ${problem} at character ${at + 1}.`, ...hints, example);
}

function tokensOf(source: string): Token[] {
  return [...source.matchAll(/"([^"]*)"|'([^']*)'|[()]|[=!<>]+|[^\s()=!<>"']+|["']/g)].map((match) => {
    const inner = match[1] ?? match[2];
    if (match[0] === '"' || match[0] === "'") throw badQuery("has a quote that is never closed", match.index);
    return { text: inner ?? match[0], quoted: inner !== undefined, at: match.index };
  });
}

/** True if no note of the bar matches. That is the same for all of a bar's notes, so it is computed once. */
function negation(inner: Query): Query {
  const answers = new WeakMap<readonly Row[], boolean>();
  return {
    holds(_, bar) {
      const answer = answers.get(bar) ?? !bar.some((row) => inner.holds(row, bar));
      answers.set(bar, answer);
      return answer;
    },
  };
}

class Parser {
  readonly #tokens: Token[];
  #next = 0;

  constructor(private readonly source: string) {
    this.#tokens = tokensOf(source);
  }

  whole(): Query {
    const query = this.#any(0);
    if (this.#next < this.#tokens.length) throw this.#needs('"and" or "or"');
    return query;
  }

  #any(depth: number): Query {
    const parts = [this.#all(depth)];
    while (this.#accept("or")) parts.push(this.#all(depth));
    return { holds: (row, bar) => parts.some((part) => part.holds(row, bar)) };
  }

  #all(depth: number): Query {
    const parts = [this.#term(depth)];
    while (this.#accept("and")) parts.push(this.#term(depth));
    return { holds: (row, bar) => parts.every((part) => part.holds(row, bar)) };
  }

  #term(depth: number): Query {
    if (depth > MAX_QUERY_NESTING)
      throw badQuery(`nests deeper than the limit of ${MAX_QUERY_NESTING}`, this.#position);
    if (this.#accept("not")) return negation(this.#term(depth + 1));
    if (!this.#accept("(")) return this.#comparison();
    const inner = this.#any(depth + 1);
    if (!this.#accept(")")) throw this.#needs('")"');
    return inner;
  }

  #comparison(): Query {
    const name = this.#word;
    const field = FIELDS.get(name);
    if (field === undefined) throw this.#needs("a field", `The fields are ${[...FIELDS.keys()].join(", ")}.`);
    this.#next++;
    const allowed = field.ordered ? [...OPERATORS.keys()] : ["==", "!="];
    const compare = allowed.includes(this.#word) ? OPERATORS.get(this.#word) : undefined;
    if (compare === undefined) throw this.#needs(`one of ${allowed.join(" ")}`);
    const token = this.#tokens[++this.#next];
    const value = token === undefined || /^[()=!<>]/.test(this.#word) ? null : field.parse(token.text);
    if (value === null) throw this.#needs(`${field.takes} for ${name}`);
    this.#next++;
    return {
      holds(row) {
        const actual = field.read(row);
        return actual !== null && compare(actual, value);
      },
    };
  }

  /** The next token as a keyword, field or operator, which quoted text never is. */
  get #word(): string {
    const token = this.#tokens[this.#next];
    return token === undefined || token.quoted ? "" : token.text.toLowerCase();
  }

  get #position(): number {
    return this.#tokens[this.#next]?.at ?? this.source.length;
  }

  #accept(word: string): boolean {
    if (this.#word !== word) return false;
    this.#next++;
    return true;
  }

  #needs(what: string, ...hints: string[]) {
    const token = this.#tokens[this.#next];
    const found = token === undefined ? "ends" : `has ${JSON.stringify(token.text.slice(0, 40))}`;
    return badQuery(`needs ${what}, but ${found}`, this.#position, ...hints);
  }
}

export function parseQuery(source: string): Query {
  if (source.length > MAX_QUERY_LENGTH)
    throw badQuery(`passes the limit of ${MAX_QUERY_LENGTH} characters`, MAX_QUERY_LENGTH);
  return new Parser(source).whole();
}
