import { defined } from "../../../common/defined.ts";
import { hashOf } from "../../../core/model/ids.ts";
import { NO_NODES, Node, TEXT } from "../syntax/node.ts";
import { ID, mentionsIn } from "../syntax/tokens.ts";
import type { Clock } from "./clock.ts";
import type { Kind, Role } from "./role.ts";
import { GROUP, isThing } from "./role.ts";

/** How one format maps onto the model. */
export interface Mapping {
  /** A field comes as a node whose name is the field's after an `@`, with the value as its text. */
  roleOf(node: Node, parent: Entity): Role;
  clockOf(root: Node): Clock;
}

/** These are sets in time, so their order in the file means nothing. */
const UNORDERED: ReadonlySet<Kind> = new Set(["clip", "note", "marker", "automation"]);

export const isField = ({ name }: Node) => name[0] === "@";

/** A node in its role. Members are made on demand, so a comparison costs only as much as the versions differ. */
export class Entity {
  readonly role: Role;
  readonly root: Entity;
  #unfolded: Node | undefined;
  #members: readonly Entity[] | undefined;
  #content: readonly Entity[] | undefined;
  #print: string | undefined;
  #twin: Entity | undefined;
  #clock: Clock | undefined;
  #byToken: Map<string, Entity> | undefined;

  constructor(
    readonly node: Node,
    readonly mapping: Mapping,
    readonly parent: Entity | null = null,
  ) {
    this.root = parent?.root ?? this;
    this.role = parent === null ? GROUP : mapping.roleOf(node, parent);
  }

  get kind(): Kind {
    return this.role.kind;
  }

  get key(): string | undefined {
    return this.role.key ?? (isThing(this.kind) ? this.node.field(ID) : this.node.name);
  }

  /** Undefined for an entity that is compared by its members. */
  get value(): string | undefined {
    return this.role.value ?? (isField(this.node) ? this.node.text : undefined);
  }

  get start(): number {
    return this.role.extent?.start ?? this.role.note?.start ?? 0;
  }

  get unfolded(): Node {
    this.#unfolded ??= this.role.unfold?.(this.node) ?? this.node;
    return this.#unfolded;
  }

  /** Its fields by name, and then its children. */
  get members(): readonly Entity[] {
    if (this.#members !== undefined) return this.#members;
    const { fields, children } = this.unfolded;
    const names = isField(this.node) ? [] : [...fields.keys()].filter((name) => name[0] !== "#").sort();
    const nodes = names.map((name) => Node.group(`@${name}`, NO_NODES, { [TEXT]: defined(fields.get(name)) }));
    this.#members = nodes.concat(children).map((node) => new Entity(node, this.mapping, this));
    return this.#members;
  }

  /** The members that are compared, in an order that is the same for the same content. */
  get content(): readonly Entity[] {
    if (this.#content !== undefined) return this.#content;
    const all = this.value === undefined ? this.members.filter(({ kind }) => kind !== "view") : [];
    const order = (a: Entity, b: Entity) =>
      a.start - b.start || compareText(a.key ?? "", b.key ?? "") || compareText(a.print, b.print);
    const sets = all.filter(({ kind }) => UNORDERED.has(kind)).sort(order);
    this.#content = sets.length === 0 ? all : all.filter(({ kind }) => !UNORDERED.has(kind)).concat(sets);
    return this.#content;
  }

  /** Stands for its content, apart from where a clip or marker is. It is a hint for matching, and `equals` decides. */
  get print(): string {
    if (this.#print !== undefined) return this.#print;
    const spelled = this.#spelled(this.kind === "clip" || this.kind === "marker");
    this.#print = this.kind === "note" ? spelled : hashOf(spelled);
    return this.#print;
  }

  #spelled(withoutPlacement: boolean): string {
    const { extent, note } = this.role;
    if (note !== undefined) return `${note.start} ${note.pitch} ${note.duration} ${note.velocity} ${note.channel}`;
    const members = this.content.filter(({ role }) => !role.isFiller && !(withoutPlacement && role.isPlacement));
    const length = withoutPlacement && extent ? (extent.end - extent.start).toFixed(6) : "";
    return `${this.node.name}=${this.value ?? length}(${members.map((member) => member.#spelled(withoutPlacement && !isThing(member.kind)))})`;
  }

  /** Whether two entities have the same content. */
  equals(other: Entity): boolean {
    if (this.#twin === other || this.node.isIdentical(other.node)) return true;
    // A key stands in for the name, which a newer release of the program may have changed.
    const isAlike = this.node.name === other.node.name || (this.role.key !== undefined && this.key === other.key);
    if (!isAlike || this.kind !== other.kind || this.value !== other.value) return false;
    const [mine, theirs] = [withoutLoneFillers(this, other), withoutLoneFillers(other, this)];
    const isPaired = (one: Entity, at: number) => one.key === theirs[at]?.key && one.equals(defined(theirs[at]));
    if (mine.length !== theirs.length || !mine.every(isPaired)) return false;
    this.#twin = other;
    return true;
  }

  /** This entity or the nearest above it, of a kind. */
  within(kind: Kind): Entity | undefined {
    return this.kind === kind ? this : this.parent?.within(kind);
  }

  /** The things of some kinds at or below this one. Nothing is looked for in a device or an opaque value. */
  things(kinds: readonly Kind[], found: Entity[] = []): Entity[] {
    if (kinds.includes(this.kind) && !this.role.isFiller) found.push(this);
    if (this.kind !== "device" && this.kind !== "note" && !this.role.isOpaque)
      for (const one of this.content) one.things(kinds, found);
    return found;
  }

  get clock(): Clock {
    this.root.#clock ??= this.mapping.clockOf(this.root.node);
    return this.root.#clock;
  }

  /** The thing in the same version that a token stands for. */
  resolve(token: string | undefined): Entity | undefined {
    this.root.#byToken ??= this.root.#index(new Map());
    return this.root.#byToken.get(token ?? "");
  }

  #index(byToken: Map<string, Entity>): Map<string, Entity> {
    const token = this.node.field(ID);
    if (token !== undefined) byToken.set(token, this);
    for (const member of this.members) if (mentionsIn(member.node).defined.size > 0) member.#index(byToken);
    return byToken;
  }
}

const compareText = (a: string, b: string) => (a < b ? -1 : Number(a > b));

function withoutLoneFillers({ content }: Entity, other: Entity): readonly Entity[] {
  if (!content.some(({ role }) => role.isFiller)) return content;
  const keys = new Set(other.content.map(({ key }) => key));
  return content.filter(({ role, key }) => !role.isFiller || keys.has(key));
}

/** Null stands for a thing that a version lacks. */
export const areEqual = (a: Entity | null, b: Entity | null) => a === b || (a !== null && b !== null && a.equals(b));
