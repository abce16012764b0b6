import { type Mask, masksMatching } from "./language.ts";

// The grammar knows no macros, so `API int f(void) __THROW;` is an error to it. These rules find such a macro by its
// spelling, and only where the text could not be C or C++ without one.

const COMMENT = String.raw`/\*[^]*?(?:\*/|(?![^]))`;
const STRING = String.raw`"(?:\\[^]|[^"\\\n])*"`;
const TOKEN = new RegExp(
  [
    String.raw`^[ \t]*#(?:\\\r?\n|//.*|${COMMENT}|${STRING}|[^\n])*`,
    `//.*|${COMMENT}`,
    String.raw`R"(\w*)\([^]*?(?:\)\1"|(?![^]))|${STRING}|'(?:\\.|[^'\\\n])+'`,
    String.raw`\d[\w.']*|[\w$]+(?:::~?[\w$]+)*|::|\S`,
  ].join("|"),
  "gm",
);
const ONLY_FOR_CPP = /^#[ \t]*if.*__cplusplus.*\r?\n[ \t]*(extern "C(\+\+)?"\s*\{|\}).*\r?\n#[ \t]*endif/gm;

/** The grammar ends a directive at its first comment. */
const INNER_COMMENT = /\/\*[^*"]*\*\/(?![ \t\r]*$)/g;

const MACRO = /^(__\w+|[A-Z_][A-Z\d_]{2,}|\w+_[A-Z][A-Z\d_]+|[A-Z]{2,}_[A-Z\d]+_\w+|PRI[dioux]\w+)$/;
const SPECIFIER =
  /^(static|extern|inline|typedef|const|volatile|restrict|register|virtual|explicit|constexpr|consteval|constinit|friend|mutable|thread_local|typename|struct|class|union|enum|noexcept|final|override|__restrict(__)?|__inline(__)?|__extension__|[*&])$/;
const TAG = /^(struct|class|union|enum)$/;
const PRIMITIVE = /^(signed|unsigned|short|long|int|char|double)$/;
const KEYWORD =
  /^(if|else|for|while|do|switch|case|default|return|break|continue|goto|throw|try|catch|new|delete|sizeof|operator|and|or|not|co_\w+|template|namespace|using|requires|public|protected|private|static_assert|(__)?asm(__)?|__attribute(__)?|__declspec|__typeof(__)?)$/;

interface Token extends Mask {
  readonly text: string;
  /** Whether it stands in round brackets, an enum or an initialiser, where nothing is declared by itself. */
  readonly isValue: boolean;
  /** Of a bracket, the index of its partner. */
  partner?: number;
}

/** A name in a declaration, by the indexes of its tokens. A macro's arguments end at `last`. */
interface Word {
  readonly first: number;
  readonly last: number;
  readonly macro: boolean;
}

export function macrosIn(source: string): Mask[] {
  const masks = masksMatching(source, ONLY_FOR_CPP);
  const tokens = tokensOf(source, masks);
  const textAt = (at: number) => tokens[at]?.text ?? "";
  const isName = (at: number) => /^[A-Za-z_$]/.test(textAt(at)) && !KEYWORD.test(textAt(at));
  const isMacro = (at: number) => isName(at) && MACRO.test(textAt(at)) && !SPECIFIER.test(textAt(at));
  const withArguments = (at: number) => (textAt(at + 1) === "(" ? (tokens[at + 1]?.partner ?? at) : at);
  const endsLine = (at: number) => source.slice(tokens[at]?.end, tokens[at + 1]?.start).includes("\n");
  const hide = (first: number, last: number, standIn?: string) =>
    masks.push({ start: tokens[first]?.start ?? 0, end: tokens[last]?.end ?? 0, standIn });

  /** As in `f(void) const __THROW`. After a cast or a condition, the macro is a value or a statement. */
  const followsParameters = (at: number) => {
    let close = at - 1;
    while (/^(const|noexcept|override|final)$/.test(textAt(close))) close--;
    const open = textAt(close) === ")" ? tokens[close]?.partner : undefined;
    if (open === undefined) return false;
    const pointer = textAt(open - 1) === ")" && textAt((tokens[open - 1]?.partner ?? 0) + 1) === "*";
    return pointer || isName(open - 1) || [2, 3, 4].some((back) => textAt(open - back) === "operator");
  };

  const followsNamespace = (at: number) => textAt(at - 2) === "namespace" && isName(at - 1);

  /** A declaration has a type and a name. Any more words than those are macros. Gives the index after the words. */
  const readWords = (from: number) => {
    const startsStatement = /^([;{}:#]|$)/.test(textAt(from - 1));
    const words: Word[] = [];
    let [at, plain, touching] = [from, 0, false];
    for (; isName(at) || SPECIFIER.test(textAt(at)); at++) {
      if (at > from && isMacro(at) && (followsNamespace(at) || (words.length === 0 && followsParameters(at))))
        return at;
      if (SPECIFIER.test(textAt(at)) || (PRIMITIVE.test(textAt(at)) && PRIMITIVE.test(textAt(at - 1)))) continue;
      touching ||= words.length > 0 && !/^[*&]$/.test(textAt(at - 1));
      const macro = isMacro(at);
      const next = textAt(withArguments(at) + 1);
      const goesOn = /^([\w}#]|$)/.test(next) || (next === "*" && startsStatement);
      const last = macro && goesOn && plain === 0 ? withArguments(at) : at;
      words.push({ first: at, last, macro });
      if (!macro) plain++;
      at = last;
    }
    const next = textAt(at);
    const closes = !tokens[from]?.isValue && (next.startsWith("#") || (next === "}" && textAt(from - 1) !== "{"));
    const alone = closes || next === "" || (KEYWORD.test(next) && endsLine(at - 1));
    if (startsStatement && alone && plain === 0) {
      for (const { first, last } of words) hide(first, last);
      return at;
    }
    const opensType = /^[{:]$/.test(next) && tokens.slice(from, at).some(({ text }) => TAG.test(text));
    const announcesType = next === ";" && TAG.test(textAt(at - 2));
    const room = opensType || announcesType || next === "<" || next === "operator" ? 1 : 2;
    const spare = words.filter((word) => word.macro && !(next === "(" && word === words.at(-1) && plain < 2));
    const hidden = new Set(touching ? spare.slice(0, Math.max(0, words.length - room)) : []);
    for (const word of words) {
      const { first, last } = word;
      // Putting a qualifier in the macro's place keeps it inside the declaration that it starts.
      const joined = !opensType && !endsLine(last);
      if (hidden.has(word)) {
        const end = word === words.at(-1) ? withArguments(first) : last;
        hide(first, end, first === from && joined && textAt(first).length >= 5 ? "const" : undefined);
      } else if (last > first && word !== words.at(-1)) hide(first + 1, last);
    }
    return at;
  };

  /** As in `(CALLBACK *name)(`, or with the star in the macro. */
  const startsPointer = (at: number) => {
    const close = at + (textAt(at + 1) === "*" ? 3 : 2);
    return tokens[close]?.partner === at - 1 && isName(close - 1) && textAt(close + 1) === "(";
  };
  /** As in `"%" PRIu64`, but not `extern "C" API`. */
  const followsString = (at: number) => textAt(at - 1).startsWith('"') && textAt(at - 2) !== "extern";
  /** As in `DEBUG(log(); flush());`. */
  const takesStatements = (at: number) => tokens.slice(at, withArguments(at)).some(({ text }) => text === ";");

  for (let at = 0; at < tokens.length; ) {
    if (isMacro(at) && (followsParameters(at) || followsNamespace(at) || followsString(at))) {
      for (; isMacro(at); at = withArguments(at) + 1) hide(at, withArguments(at));
    } else if (isMacro(at) && startsPointer(at)) {
      hide(at, at, textAt(at + 1) === "*" ? undefined : "*");
      at++;
    } else if (isMacro(at) && takesStatements(at)) {
      hide(at, withArguments(at));
      at = withArguments(at) + 1;
    } else at = Math.max(at + 1, readWords(at));
  }
  return masks;
}

/** Leaves out comments. Directives inside brackets or a list of values, which the grammar cannot place, go to `masks`. */
function tokensOf(source: string, masks: Mask[]): Token[] {
  const tokens: Token[] = [];
  const open: { at: number; holdsValues: boolean }[] = [];
  const hidden = [...masks];
  for (const { 0: whole, index } of source.matchAll(TOKEN)) {
    const text = whole.trimStart();
    const [end, isValue] = [index + whole.length, open.at(-1)?.holdsValues ?? false];
    const token: Token = { text, start: end - text.length, end, isValue };
    if (/^\/[/*]/.test(text) || hidden.some(({ start, end }) => start <= index && index < end)) continue;
    if (text.startsWith("#") && isValue) {
      masks.push(token);
      continue;
    }
    if (text.startsWith("#")) for (const mask of masksMatching(text, INNER_COMMENT, token.start)) masks.push(mask);
    if (/^[({]$/.test(text)) {
      const before = tokens.slice(-6).map((one) => one.text);
      open.push({ at: tokens.length, holdsValues: text === "(" || /[=,]$|\benum\b[\w :]*$/.test(before.join(" ")) });
    } else if (/^[)}]$/.test(text)) {
      token.partner = open.pop()?.at;
      const partner = tokens[token.partner ?? -1];
      if (partner) partner.partner = tokens.length;
    }
    tokens.push(token);
  }
  return tokens;
}
