import { basename } from "node:path";
import { BoundedCache } from "../../../../common/bounded-cache.ts";
import { listIfPresent, readTextIfPresent, statIfPresent } from "../../../disk/files.ts";
import { isRacy, statFingerprintOf } from "../../../disk/read-stable.ts";
import type { DiskWriter } from "../../../disk/writer.ts";
import { isDamage, isMissing, MuseError } from "../../../errors.ts";
import { Pack } from "./pack.ts";
import { PackDrafts } from "./pack-drafts.ts";
import type { RecordKind, StoredRecord } from "./record.ts";

/** While this file exists, the packs that it lists count as gone. That makes the removal of several one step. */
const OBSOLETE = "obsolete";
/** Any name will do, since a copy from a backup may have been given one by hand. macOS adds files that start with a dot. */
const PACK_NAME = /^[^./\n][^/\n]*\.pack$/;
const ATTEMPTS = 10;

interface Listing {
  /** The folder's, when it was listed. Null if the folder could have changed again without changing that. */
  readonly fingerprint: number | null;
  readonly packs: readonly Pack[];
}

const listings = new BoundedCache<Listing>(32);

export const isRepacked = ({ path }: { readonly path: string }) => basename(path).startsWith("repacked-");

/**
 * A folder of packs, as one writer sees it: what is published, and its own drafts. Readers take no lock. Whoever
 * replaces packs publishes the new ones first, so a reader that finds one gone only has to look again.
 */
export class PackFolder {
  readonly drafts: PackDrafts;
  /** Published records that the drafts depend on. */
  #reliedOn: StoredRecord[] = [];

  constructor(
    readonly path: string,
    readonly disk: DiskWriter,
    readonly maxPackBytes: number,
  ) {
    this.drafts = new PackDrafts(path, disk, maxPackBytes);
  }

  published(): readonly Pack[] {
    for (let attempt = 1; ; attempt++) {
      const [now, stats] = [Date.now(), statIfPresent(`${this.path}/.`)];
      if (stats === undefined) return [];
      const [fingerprint, known] = [statFingerprintOf(stats), listings.get(this.path)];
      if (known?.fingerprint === fingerprint) return known.packs;
      const packs = this.#retrying(() => this.#list(known?.packs ?? []));
      // A listing that a change overlapped may lack both a replaced pack and its replacement.
      const isSettled = statFingerprintOf(statIfPresent(`${this.path}/.`) ?? stats) === fingerprint;
      listings.set(this.path, { fingerprint: isSettled && !isRacy(stats, now) ? fingerprint : null, packs }, 1);
      if (isSettled || attempt === ATTEMPTS) return packs;
    }
  }

  /** Every copy whose header is sound. */
  copies(kind: RecordKind, id: string): StoredRecord[] {
    return this.#retrying(() => [...this.drafts.writers, ...this.published()].flatMap((pack) => pack.find(kind, id)));
  }

  /** The first copy that passes a test, which may read it. */
  find(kind: RecordKind, id: string, test: (record: StoredRecord) => boolean): StoredRecord | undefined {
    return this.#retrying(() => this.copies(kind, id).find(test));
  }

  /** Every record of a kind whose header is sound. */
  records(kind: RecordKind): StoredRecord[] {
    const drafted = this.drafts.writers.flatMap(({ records }) => records.filter((record) => record.kind === kind));
    return drafted.concat(this.#retrying(() => this.published().flatMap((pack) => pack.records(kind))));
  }

  /** Decodes the first copy that can be. Undefined if there is no copy; throws if all are damaged. */
  read<T>(
    kind: RecordKind,
    id: string,
    decode: (record: StoredRecord) => T,
    preference: (a: StoredRecord, b: StoredRecord) => number = () => 0,
  ): T | undefined {
    return this.#retrying(() => {
      let damage: MuseError | undefined;
      for (const record of this.copies(kind, id).sort(preference)) {
        try {
          return decode(record);
        } catch (error) {
          if (!isDamage(error)) throw error;
          damage ??= error;
        }
      }
      if (damage !== undefined) throw damage;
      return undefined;
    });
  }

  /** Notes that something was not written because this record exists, or was written as a change to it. */
  relyOn(record: StoredRecord): void {
    if (!(record.pack instanceof Pack)) return;
    this.#reliedOn.push(record);
    // Whoever published it may have been killed before the new name was flushed.
    this.disk.markForFlush(record.pack.path);
  }

  get hasWrites(): boolean {
    return this.drafts.writers.length + this.#reliedOn.length > 0;
  }

  /** Call it under the packs' lock, which keeps the answer true until the drafts are published. */
  checkReliance(): void {
    const present = new Set(this.published().map(({ path }) => path));
    const lost = this.#reliedOn.find(
      ({ pack, kind, id }) => !present.has(pack.path) && this.copies(kind, id).length === 0,
    );
    if (lost === undefined) this.#reliedOn = [];
    else {
      throw new MuseError({
        code: "store-changed",
        message: `Another command removed the ${lost.kind} ${lost.id} while this one was using it.`,
        hints: ["Nothing was changed. Run the command again."],
      });
    }
  }

  discard(): void {
    this.drafts.discard();
    this.#reliedOn = [];
  }

  /** Removes packs in one step, and finishes a removal that was cut short. Call it under the packs' lock. */
  async remove(packs: readonly Pack[]): Promise<void> {
    const names = [...this.#obsolete(), ...packs.map(({ path }) => basename(path))];
    if (names.length > 1) {
      const list = this.disk.writeTemp(names.join("\n"));
      this.disk.markForFlush(list);
      await this.disk.flush();
      this.disk.renameDurable(list, `${this.path}/${OBSOLETE}`);
      await this.disk.flush();
    }
    for (const name of names) this.disk.remove(`${this.path}/${name}`);
    await this.disk.flush();
    this.disk.remove(`${this.path}/${OBSOLETE}`);
  }

  #obsolete(): string[] {
    return (readTextIfPresent(`${this.path}/${OBSOLETE}`) ?? "").split("\n").filter((name) => PACK_NAME.test(name));
  }

  #list(known: readonly Pack[]): Pack[] {
    // In this order, a pack that is listed as obsolete always has its replacement among the names.
    const obsolete = new Set(this.#obsolete());
    const names = listIfPresent(this.path).map(({ name }) => name);
    const byPath = new Map(known.map((pack) => [pack.path, pack]));
    const paths = names
      .filter((name) => PACK_NAME.test(name) && !obsolete.has(name))
      .map((name) => `${this.path}/${name}`);
    return paths.map((path) => byPath.get(path) ?? new Pack(path));
  }

  #retrying<T>(work: () => T): T {
    for (let attempt = 1; ; attempt++) {
      try {
        return work();
      } catch (error) {
        if (!isMissing(error) || attempt === ATTEMPTS) throw error;
        const known = listings.get(this.path);
        if (known !== undefined) listings.set(this.path, { ...known, fingerprint: null }, 1);
      }
    }
  }
}
