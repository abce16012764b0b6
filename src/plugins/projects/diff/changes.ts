import { defined } from "../../../common/defined.ts";
import { diffSequences } from "../../../core/text/sequence-diff.ts";
import { matchMembers } from "../compare/match-members.ts";
import { areEqual, type Entity } from "../model/entity.ts";
import type { Kind } from "../model/role.ts";
import { isThing, isTrack, ORDERED } from "../model/role.ts";
import { tokensIn } from "../syntax/tokens.ts";
import type { Address } from "./address.ts";
import { addressOf, fromDifference, subjectOf, thingAbove, thingLabel, trackLabel, trackOf } from "./address.ts";
import { placementWords, settingLabel, settingWords } from "./words.ts";

/** One difference between two versions. It is also what `edits` holds. */
export interface Change extends Address {
  readonly op: "added" | "removed" | "changed";
  /** What it counts as in a summary: "note", "clip", "tempo", "plugin state", "other" and so on. */
  readonly kind: string;
  /** The thing within the address, such as "G#3" or "Compressor". It is "" for the track or clip itself. */
  readonly subject: string;
  /** Such as "to A3" or "added". For an "other" or "layout" change, the name of what changed. */
  readonly words: string;
  /** Whether it came or went with a larger thing, as the notes of a new clip do. */
  readonly implied: boolean;
}

const COUNTED_WITHIN: readonly Kind[] = ["clip", "note"];

/** The differences between two versions of an entity. Null stands for a version that lacks it. */
export function changesOf(old: Entity | null, now: Entity | null): Change[] {
  const finder = new ChangeFinder(old?.root, now?.root);
  finder.compare(old, now);
  return finder.changes;
}

class ChangeFinder {
  readonly changes: Change[] = [];
  /** Some formats hold one setting twice. */
  readonly #seen = new Set<string>();
  /** The things whose new place has been told, so that the fields which hold it need not be. */
  readonly #placed = new Set<Entity | undefined>();
  readonly #labels = new Map<Entity | undefined, string>();

  constructor(
    private readonly before: Entity | undefined,
    private readonly after: Entity | undefined,
  ) {}

  compare(old: Entity | null, now: Entity | null): void {
    const lead = now ?? old;
    if (lead === null || lead.kind === "view" || areEqual(old, now)) return;
    if (lead.role.isPlacement && this.#placed.has(thingAbove(lead))) return;
    if (old === null || now === null) this.#appear(lead, now === null ? "removed" : "added");
    else if (
      old.kind !== now.kind ||
      (now.kind === "device" && old.role.shape !== now.role.shape && old.role.name !== now.role.name)
    ) {
      this.#appear(old, "removed");
      this.#appear(now, "added");
    } else if (now.value !== undefined || now.role.reading !== undefined || now.kind === "state" || now.role.isOpaque)
      this.#setting(old, now);
    else this.#edit(old, now);
  }

  #edit(old: Entity, now: Entity): void {
    const placement = placementWords(old, now);
    // Both versions go by one label. A track has its new name, and a clip that is known by its place has its old one.
    if (isTrack(now.kind)) this.#labels.set(old, trackLabel(now));
    if (now.kind === "clip")
      for (const one of [old, now]) this.#labels.set(one, thingLabel(placement.length > 0 ? old : now));
    if (placement.length > 0) this.#add(now, { kind: now.kind, subject: subjectOf(old), words: placement.join(", ") });
    if (now.kind === "text" && old.role.name !== now.role.name) {
      const [was, is] = fromDifference(old.role.name ?? "", now.role.name ?? "");
      this.#add(now, { kind: kindOfChange(now), subject: `${now.role.noun} "${was}"`, words: `to "${is}"` });
      return;
    }
    // What keeps its bar under a new tempo has other seconds.
    const edges = ["start", "end"] as const;
    const isRetimed = edges.some(
      (edge) => Math.abs((old.role.extent?.[edge] ?? 0) - (now.role.extent?.[edge] ?? 0)) > 0.01,
    );
    if (placement.length > 0 || isRetimed) this.#placed.add(old).add(now);
    const [olds, news] = [old.content, now.content];
    const matching = matchMembers(olds, news);
    const origins = new Map([...matching.pairs].map(([was, is]) => [is, was]));
    for (const one of news) this.compare(origins.get(one) ?? null, one);
    for (const one of olds) if (!matching.isPaired(one)) this.compare(one, null);
    for (const kind of ORDERED) {
      const order = news.filter((one) => one.kind === kind && origins.has(one));
      const kept = olds.flatMap((one) => (one.kind === kind && matching.pairs.get(one)) || []);
      const moved = diffSequences(kept, order).flatMap(({ bStart, bEnd }) => order.slice(bStart, bEnd));
      for (const one of moved) {
        const place = news.filter((other) => other.kind === kind).indexOf(one) + 1;
        this.#add(one, { kind, subject: subjectOf(one), words: `moved to position ${place}` });
      }
    }
  }

  #appear(entity: Entity, op: "added" | "removed"): void {
    if (entity.role.isFiller) return;
    const other = op === "added" ? this.before : this.after;
    const isAbsent = (token: string) => other !== undefined && other.resolve(token) === undefined;
    const implied = tokensIn(entity.role.owner).some(isAbsent);
    if (entity.kind === "group" && !implied) {
      // The settings of a new chord are part of its notes.
      const things = entity.content.filter(({ kind }) => isThing(kind) || kind === "group");
      for (const member of things.length > 0 ? things : entity.content) this.#appear(member, op);
      return;
    }
    if (isThing(entity.kind)) {
      const { extent, name } = entity.role;
      const place = extent && name ? ` at ${entity.clock.place(extent.start)}` : "";
      const where = thingLabel(entity).endsWith(place) ? "" : place;
      if (entity.kind === "point") this.#setting(entity, entity);
      else
        this.#add(entity, { op, kind: kindOfChange(entity), subject: subjectOf(entity), words: op + where, implied });
    } else if (!implied) this.#setting(op === "added" ? null : entity, op === "added" ? entity : null);
    for (const one of entity.things(COUNTED_WITHIN)) {
      if (one !== entity) this.#add(one, { op, kind: one.kind, subject: subjectOf(one), words: op, implied: true });
    }
  }

  #setting(old: Entity | null, now: Entity | null): void {
    const entity = defined(now ?? old);
    const thing = thingAbove(entity);
    const property = entity.role.reading?.property;
    const subject =
      thing !== undefined ? subjectOf(thing) : property === "volume" || property === "pan" ? "master" : "";
    const tell = (kind: string, words: string, change: Partial<Change> = {}) => {
      const key = JSON.stringify([
        { ...this.#addressOf(entity), kind, subject, words, ...change },
        entity.within("note")?.start,
      ]);
      if (!this.#seen.has(key)) this.#add(entity, { kind, subject, words, ...change });
      this.#seen.add(key);
    };
    const point = entity.within("point");
    if (property === "tempo" || property === "time signature") {
      const isOfProject = entity.within("bar") === undefined && entity.within("clip") === undefined;
      tell(property, settingWords(old, now), { subject: "", ...(isOfProject && { track: null }) });
    } else if (point !== undefined) {
      const lane = point.role.name ? `${point.role.name} automation` : subjectOf(point.within("automation") ?? point);
      tell("automation", "changed", { subject: point.role.name || point.within("automation") ? lane : "automation" });
    } else if (entity.within("layout")) tell("layout", settingLabel(defined(entity.within("layout"))), { subject: "" });
    else if (entity.kind === "state") tell("plugin state", `${entity.role.name ?? "plugin state"} changed`);
    else if (thing?.kind === "device") tell("device", settingWords(old, now));
    else if (property !== undefined || entity.role.noun)
      tell(entity.role.noun ?? thing?.kind ?? "setting", settingWords(old, now));
    else tell("other", settingLabel(entity));
  }

  #add(entity: Entity, change: Pick<Change, "kind" | "subject" | "words"> & Partial<Change>): void {
    this.changes.push({ op: "changed", ...this.#addressOf(entity), implied: false, ...change });
  }

  #addressOf(entity: Entity): Address {
    const { track, clip, bar } = addressOf(entity);
    return {
      track: this.#labels.get(trackOf(entity)) ?? track,
      clip: this.#labels.get(entity.within("clip")) ?? clip,
      bar,
    };
  }
}

const kindOfChange = ({ kind, role }: Entity) =>
  kind === "text" || kind === "sign" ? (role.noun ?? role.name ?? kind) : kind;
