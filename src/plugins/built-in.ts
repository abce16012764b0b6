// What is known of the built-in domains without their plugins, which the daemon's main thread never loads.

import type { IgnoreDefaults } from "../core/ignore/defaults.ts";
import { codeDomain } from "./code/domain.ts";
import type { DomainEntry } from "./domain-entry.ts";
import { midiDomain } from "./midi/domain.ts";
import { musicXmlDomain } from "./midi/musicxml/domain.ts";
import { PROJECT_DOMAINS } from "./projects/domains.ts";
import { DAW_LITTER } from "./projects/litter.ts";
import { scaffoldDomain } from "./scaffold/domain.ts";

export const BUILT_IN: readonly DomainEntry[] = [
  midiDomain,
  codeDomain,
  scaffoldDomain,
  musicXmlDomain,
  ...PROJECT_DOMAINS,
];

/** Whether a name is one that no plugin of a user's may have. */
export function isReserved(name: string): boolean {
  return BUILT_IN.some((domain) => domain.name === name && !domain.replaceable);
}

/** Reads nothing and runs nothing. Only a built-in domain has ignore patterns of its own. */
export function domainNamed(name: string): DomainEntry {
  return BUILT_IN.find((domain) => domain.name === name) ?? { name, skipped: [], suggestedIgnores: [], extensions: [] };
}

export function ignoreDefaultsOf(name: string): IgnoreDefaults {
  const { skipped, suggestedIgnores, gitignore = false } = domainNamed(name);
  return {
    skipped,
    suggested: suggestedIgnores,
    litter: DAW_LITTER,
    gitignore,
    knownDomains: BUILT_IN.map((domain) => domain.name),
  };
}

/** The name ending of the built-in type that content with this start has. */
export function endingFor(start: Buffer): string | undefined {
  return BUILT_IN.find(({ signature }) => signature && start.toString("latin1").startsWith(signature))?.extensions[0];
}
