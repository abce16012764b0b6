import type { Requester } from "../../core/context/operation-context.ts";
import { factsOf } from "../../core/errors.ts";
import { type DomainInfo, fileLevelInfo } from "../../core/plugin-api/capabilities.ts";
import type { Available } from "../domain-entry.ts";
import { availableDomains, unknownDomainNotice } from "../registry.ts";

/** Every domain by name, or just `only`. The repository's own domain is listed even where the user lacks it. */
export async function listDomains(requester: Requester, active: string | null, only?: string) {
  const available = availableDomains(requester);
  const names = only === undefined ? [...available.map(({ name }) => name), active ?? []].flat() : [only];
  const row = async (name: string) => {
    const domain = available.find((one) => one.name === name);
    const { info, notice } = await examine(name, domain);
    return {
      ...info,
      domain: name,
      // Python Muse prints a string here, and scripts compare with it.
      active: name === active ? ("true" as const) : ("false" as const),
      source:
        domain === undefined
          ? ("missing" as const)
          : domain.folder === null && domain.extensions.length > 0
            ? ("built-in" as const)
            : ("user" as const),
      folder: domain?.folder ?? null,
      notice,
    };
  };
  return Promise.all([...new Set(names)].sort().map(row));
}

/** A plugin that does not load must not hide the others. */
async function examine(name: string, domain?: Available): Promise<{ info: DomainInfo; notice: string | null }> {
  if (domain === undefined) return { info: fileLevelInfo(name), notice: unknownDomainNotice(name) };
  try {
    return { info: (await domain.start(null)).info, notice: null };
  } catch (error) {
    const { code, message } = factsOf(error);
    if (code !== "plugin-failed") throw error;
    return { info: { ...fileLevelInfo(name), extensions: [...domain.extensions] }, notice: message };
  }
}
