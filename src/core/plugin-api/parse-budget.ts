import type { Blobs } from "../store/blobs.ts";
import type { DomainPlugin } from "./contract.ts";
import { readBlobWith } from "./domains.ts";

/** How much a command may have plugins parse. It counts bytes and not time, so that its results can be repeated. */
export class ParseBudget {
  constructor(private bytes: number) {}

  /** Takes some versions of a file out of the budget, or returns false. A plugin without `weigh` costs nothing. */
  async allows(plugin: DomainPlugin, blobs: Blobs, ids: readonly string[]): Promise<boolean> {
    const weigh = plugin.weigh?.bind(plugin);
    if (weigh === undefined) return true;
    let total = 0;
    for (const id of ids) {
      const weighed = await readBlobWith(blobs, id, async (bytes) => ({ bytes: await weigh(bytes) }));
      total += "bytes" in weighed ? weighed.bytes : 0;
    }
    if (total > this.bytes) return false;
    this.bytes -= total;
    return true;
  }
}
