import { type Input, usageError } from "../inputs.ts";

/** An option as it was typed. */
export interface TypedOption {
  /** Such as `-m`, `--message` or `--mess`. */
  readonly flag: string;
  /** The spelling that an abbreviation stands for, and otherwise the same as `flag`. */
  readonly full: string;
  readonly value?: string;
  /** Whether the value was in the same word, as in `-mText`. */
  readonly attached: boolean;
}

export interface TypedLine {
  /** With abbreviations spelled out, and without the flags that change nothing. */
  readonly args: readonly string[];
  readonly options: readonly TypedOption[];
  readonly operands: readonly string[];
}

interface Spelling {
  readonly input: Input;
  /** Such as `<text>` or `[revision]`; undefined for a flag that takes no value. */
  readonly placeholder: string | undefined;
}

/** Values that may well start with a dash. */
const FREE_TEXT = /^<(text|regex|glob|token|label)>$/;

/**
 * Records how each option was spelled, which commander does not report, so that a misleading spelling can be refused.
 * Commands get no values from here, and an unknown option is left for commander to refuse. `ignored` lists the flags
 * that are accepted and change nothing.
 */
export function readLine(inputs: readonly Input[], typed: readonly string[], ignored: readonly string[]): TypedLine {
  const spellings = spellingsOf(inputs);
  const args: string[] = [];
  const options: TypedOption[] = [];
  const operands: string[] = [];
  const rest = [...typed];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === "--") return { args: [...args, word, ...rest], options, operands };
    if (ignored.includes(word)) continue;
    const found = word.startsWith("--") ? longOption(word, spellings) : shortOptions(word, spellings);
    const last = found.pop();
    if (last === undefined) {
      // The parser takes a negative number for an operand.
      if (/^([^-]|-\d*$|$)/.test(word)) operands.push(word);
      args.push(word);
      continue;
    }
    args.push(last.full === last.flag ? word : last.full + word.slice(last.flag.length));
    const placeholder = spellings.get(last.full)?.placeholder;
    const [next] = rest;
    const takesNext = placeholder !== undefined && !last.attached && next !== undefined;
    if (takesNext && isValue(next, placeholder, (flag) => spellings.has(flag) || ignored.includes(flag))) {
      args.push(...rest.splice(0, 1));
      options.push(...found, { ...last, value: next });
    } else options.push(...found, last);
  }
  return { args, options, operands };
}

/** Refuses an option whose value is missing. The parser would take the next flag as its value. */
export function checkValues(inputs: readonly Input[], { options }: TypedLine): void {
  const spellings = spellingsOf(inputs);
  for (const { flag, full, value } of options) {
    const { placeholder, input } = spellings.get(full) ?? {};
    if (value !== undefined || !placeholder?.startsWith("<")) continue;
    const long = /--[\w-]+/.exec(input?.spellings.join(" ") ?? "")?.[0] ?? flag;
    throw usageError(
      `${flag} needs a value: ${input?.about}.`,
      `Write it as ${flag} ${placeholder}, or as ${long}=${placeholder} if it starts with a dash.`,
    );
  }
}

function spellingsOf(inputs: readonly Input[]): Map<string, Spelling> {
  const found = new Map<string, Spelling>();
  for (const input of inputs.filter(({ kind }) => kind === "option")) {
    for (const words of input.spellings.map((spelling) => spelling.split(/[ ,]+/))) {
      const placeholder = words.find((word) => !word.startsWith("-"));
      for (const flag of words.filter((word) => word.startsWith("-"))) found.set(flag, { input, placeholder });
    }
  }
  return found;
}

/** Any prefix that fits only one long option stands for it. */
function longOption(word: string, spellings: ReadonlyMap<string, Spelling>): TypedOption[] {
  const equals = word.indexOf("=");
  const flag = equals === -1 ? word : word.slice(0, equals);
  const fitting = [...spellings].filter(([long, { input }]) => long.startsWith(flag) && !input.unabbreviated);
  const [full, other] = spellings.has(flag) ? [flag] : fitting.map(([long]) => long);
  if (full === undefined || other !== undefined || flag === "--") return [];
  return [{ flag, full, attached: equals !== -1, value: equals === -1 ? undefined : word.slice(equals + 1) }];
}

/** Parses short options such as `-am`. The first one that takes a value takes the rest of the word. */
function shortOptions(word: string, spellings: ReadonlyMap<string, Spelling>): TypedOption[] {
  const found: TypedOption[] = [];
  for (let at = 1; word.startsWith("-") && at < word.length; at++) {
    const flag = `-${word[at]}`;
    const spelling = spellings.get(flag);
    if (spelling === undefined) return [];
    const attached = spelling.placeholder !== undefined && at + 1 < word.length;
    found.push({ flag, full: flag, attached, value: attached ? word.slice(at + 1) : undefined });
    if (attached) break;
  }
  return found;
}

function isValue(word: string, placeholder: string, isOwnFlag: (flag: string) => boolean): boolean {
  if (word === "--") return false;
  if (placeholder.startsWith("[")) return !word.startsWith("-");
  const flag = /^(--?[a-z][\w-]*)(=|$)/i.exec(word)?.[1];
  if (flag === undefined) return true;
  return FREE_TEXT.test(placeholder) && !isOwnFlag(flag) && flag !== "--help";
}
