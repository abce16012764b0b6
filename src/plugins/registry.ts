import { type DomainInfo, describePlugin, fileLevelInfo } from "../core/plugin/capabilities.ts";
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

/** A domain's schema and capabilities, which loads its plugin. Null for a domain that this user does not have. */
export async function domainInfo(name: string, _asker: Pick<Workspace, "caller" | "task">): Promise<DomainInfo | null> {
  const domain = BUILT_IN.find((one) => one.name === name);
  if (domain === undefined) return null;
  return domain.plugin ? describePlugin(await domain.plugin.load(), domain.plugin.extensions) : fileLevelInfo(name);
}
