import type { Domains } from "../core/plugin/domains.ts";
import type { Workspace } from "../core/workspace.ts";
import { codeDomain } from "./code/domain.ts";
import type { DomainEntry } from "./domain-entry.ts";
import { midiDomain } from "./midi/domain.ts";

const BUILT_IN: readonly DomainEntry[] = [midiDomain, codeDomain];

/** A domain that is not known works at file level. */
export function domainNamed(name: string): DomainEntry {
  return BUILT_IN.find((domain) => domain.name === name) ?? { name, skipped: [], suggestedIgnores: [] };
}

/** Each file goes to the plugin that claims its type, whatever the repository's domain; that domain gets first pick. */
export function domainsFor({ repo }: Pick<Workspace, "repo" | "caller" | "task">): Domains {
  const plugins = [domainNamed(repo.domain), ...BUILT_IN].flatMap(({ plugin }) => plugin ?? []);
  return {
    async pluginFor(path) {
      const name = path.toLowerCase();
      return plugins.find(({ extensions }) => extensions.some((extension) => name.endsWith(extension)))?.load() ?? null;
    },
  };
}
