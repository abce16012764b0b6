import type { Litter } from "./litter.ts";

/** What a repository's domain adds to the rules. */
export interface IgnoreDefaults {
  /** Always ignored, unless a `!` pattern in the ignore file includes them. */
  readonly skipped: readonly string[];
  /** Listed in a new ignore file, and also ignored while there is no ignore file. */
  readonly suggested: readonly string[];
  readonly litter: readonly Litter[];
  /** Whether a new repository heeds `.gitignore` files. */
  readonly gitignore: boolean;
  /** The built-in domains. A table for one of these is not taken for a typo, even in a repository of another domain. */
  readonly knownDomains: readonly string[];
}

export type DefaultsOfDomain = (domain: string) => IgnoreDefaults;
