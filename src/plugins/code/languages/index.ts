import { c, cpp } from "./cpp.ts";
import { csharp } from "./csharp.ts";
import { css } from "./css.ts";
import type { LanguageName } from "./file-types.ts";
import { go } from "./go.ts";
import { java } from "./java.ts";
import { javascript, typescript } from "./javascript.ts";
import type { Language } from "./language.ts";
import { php } from "./php.ts";
import { python } from "./python.ts";
import { ruby } from "./ruby.ts";
import { rust } from "./rust.ts";

export const LANGUAGES: Readonly<Record<Exclude<LanguageName, "Markdown">, Language>> = {
  Python: python,
  JavaScript: javascript,
  TypeScript: typescript,
  TSX: { ...typescript, grammar: "tsx" },
  Go: go,
  Rust: rust,
  Java: java,
  C: c,
  "C++": cpp,
  "C#": csharp,
  Ruby: ruby,
  PHP: php,
  CSS: css,
};
