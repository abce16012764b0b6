// The daemon's main thread reads this, so it stays apart from the tables and the parser.

export const FILE_TYPES = {
  Python: [".py", ".pyi"],
  JavaScript: [".js", ".jsx", ".mjs", ".cjs"],
  TypeScript: [".ts", ".mts", ".cts"],
  TSX: [".tsx"],
  Go: [".go"],
  Rust: [".rs"],
  Java: [".java"],
  C: [".c", ".h"],
  "C++": [".cpp", ".cc", ".cxx", ".hpp", ".hh", ".hxx"],
  "C#": [".cs"],
  Ruby: [".rb"],
  PHP: [".php"],
  CSS: [".css"],
  Markdown: [".md", ".markdown"],
} as const;

export type LanguageName = keyof typeof FILE_TYPES;

export const LANGUAGE_NAMES = Object.keys(FILE_TYPES).filter((name): name is LanguageName => name in FILE_TYPES);

const BY_EXTENSION = new Map<string, LanguageName>(
  LANGUAGE_NAMES.flatMap((name) => FILE_TYPES[name].map((extension) => [extension, name] as const)),
);

export const EXTENSIONS = [...BY_EXTENSION.keys()];

export function languageOf(path: string): LanguageName | undefined {
  return BY_EXTENSION.get(path.slice(path.lastIndexOf(".")).toLowerCase());
}

/** Goes by each language's naming conventions. Symbols in a test file do not count as public. */
export function isTestFile(path: string): boolean {
  return /(^|\/)(tests?|__tests__)\/|(^|\/)(test_[^/]*|conftest\.py)$|[._](test|spec)\.\w+$|[a-z]Tests?\.\w+$/.test(
    path,
  );
}
