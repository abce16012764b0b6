import type { Requester } from "../core/context/operation-context.ts";
import { type DomainInfo, describePlugin, fileLevelInfo, membersOf } from "../core/plugin-api/capabilities.ts";
import type { DomainPlugin } from "../core/plugin-api/contract.ts";
import type { Domains } from "../core/plugin-api/domains.ts";
import type { Repository } from "../core/repository/repository.ts";
import { BUILT_IN, domainNamed, isReserved } from "./built-in.ts";
import type { Available, DomainEntry } from "./domain-entry.ts";
import { withNamedFailures } from "./failure.ts";
import type { Format } from "./projects/model/format.ts";
import { userDomains } from "./user/domains.ts";

const PLUGINS: Readonly<Record<string, () => Promise<DomainPlugin>>> = {
  midi: async () => (await import("./midi/plugin.ts")).midiPlugin,
  code: async () => (await import("./code/plugin.ts")).codePlugin,
  scaffold: async () => (await import("./scaffold/plugin.ts")).scaffoldPlugin,
  musicxml: async () => (await import("./midi/musicxml/plugin.ts")).musicXmlPlugin,
  reaper: async () => projectPluginOf((await import("./projects/reaper/format.ts")).reaperFormat),
  live: async () => projectPluginOf((await import("./projects/live/format.ts")).liveFormat),
  musescore: async () => projectPluginOf((await import("./projects/musescore/format.ts")).museScoreFormat),
  lmms: async () => projectPluginOf((await import("./projects/lmms/format.ts")).lmmsFormat),
};

const projectPluginOf = async (format: Format) => (await import("./projects/plugin.ts")).projectPlugin(format);

/** The user's own domains, and then the built-in ones. */
export function availableDomains(requester: Requester): Available[] {
  const own = userDomains(requester).filter(({ name }) => !isReserved(name));
  return [...own, ...BUILT_IN.filter(({ name }) => !own.some((domain) => domain.name === name)).map(builtIn)];
}

function builtIn({ name, extensions, references }: DomainEntry): Available {
  return {
    name,
    folder: null,
    extensions,
    references,
    async start() {
      const plugin = await PLUGINS[name]?.();
      if (plugin === undefined) return { plugin: null, info: fileLevelInfo(name) };
      return { plugin: withNamedFailures(plugin), info: describePlugin(plugin, membersOf(plugin), extensions) };
    },
  };
}

export function unknownDomainNotice(name: string): string {
  return `No plugin is registered for the domain "${name}", so its files are compared and merged by line or as a whole. \`muse domains add PATH\` registers one.`;
}

type Asker = Requester & { readonly repo: Pick<Repository, "domain"> };

interface Claim {
  readonly extension: string;
  readonly domain: Available;
}

/** The plugins for one request. Each file goes to the one that claims its type, whatever the repository's domain. */
export function domainsFor(ctx: Asker): Domains {
  let claims: Claim[] | undefined;
  const started = new Map<Available, Promise<{ plugin: DomainPlugin | null }>>();
  const firstClaiming = (wanted: (claim: Claim) => boolean) => {
    claims ??= rankClaims(ctx);
    return claims.find(wanted)?.domain;
  };
  const claiming = (path: string) => {
    const name = path.toLowerCase();
    return firstClaiming(({ extension }) => name.endsWith(extension));
  };
  const pluginOf = async (domain: Available | undefined, path: string | null) => {
    if (domain === undefined) return null;
    const starting = started.get(domain) ?? domain.start(path);
    started.set(domain, starting);
    return (await starting).plugin;
  };
  return {
    unclaimedBump: domainNamed(ctx.repo.domain).unclaimedBump,
    pluginFor: (path) => pluginOf(claiming(path), path),
    hasReferences: (path) => claiming(path)?.references === true,
    ownPlugin: () =>
      pluginOf(
        firstClaiming(({ domain }) => domain.name === ctx.repo.domain),
        null,
      ),
  };
}

/** The longest ending wins; then the repository's own domain; then a user's plugin over a built-in one. */
function rankClaims(ctx: Asker) {
  const own = ctx.repo.domain;
  const domains = availableDomains(ctx);
  if (!domains.some(({ name }) => name === own)) ctx.task.warn(unknownDomainNotice(own));
  const skipped = ctx.caller.env.MUSE_SKIP_PLUGINS?.split(/[\s,]+/) ?? [];
  for (const { name, extensions } of domains) {
    if (extensions.length > 0) continue;
    ctx.task.warn(`The registration of the domain "${name}" cannot be read. \`muse domains\` tells why.`);
  }
  return domains
    .filter(({ name }) => !skipped.includes(name))
    .flatMap((domain) => domain.extensions.map((extension) => ({ extension, domain })))
    .sort(
      (a, b) =>
        b.extension.length - a.extension.length || Number(b.domain.name === own) - Number(a.domain.name === own),
    );
}

/** A domain's schema and capabilities, which loads its plugin. Null for a domain that this user does not have. */
export async function domainInfo(name: string, requester: Requester): Promise<DomainInfo | null> {
  const domain = availableDomains(requester).find((one) => one.name === name);
  return domain === undefined ? null : (await domain.start(null)).info;
}
