import { isPlainObject } from "../../../common/plain-object.ts";
import { MuseError } from "../../errors.ts";
import type { Commit } from "../../model/commit.ts";
import { hashOfChunks, isId } from "../../model/ids.ts";
import type { SnapshotRecord } from "../../model/snapshot.ts";
import { checkNewBranchName } from "../../repository/refs.ts";
import type { Task } from "../../task.ts";
import type { IncomingHistory, Lookup } from "../../validation/completeness.ts";
import { badData, checkCommit, checkSnapshot, claimedId } from "../../validation/records.ts";
import type { InputFile } from "../command-io.ts";
import { Cursor, type Syntax } from "./cursor.ts";
import { JsonSyntax } from "./json-syntax.ts";
import { MsgpackSyntax, opensMap } from "./msgpack-syntax.ts";

const MAX_ENTRIES = 5_000_000;
export const MAX_FAULTS = 1000;
const BYTE_ORDER_MARK = Buffer.from("\ufeff");

export interface Fault {
  readonly kind: "ref" | "commit" | "snapshot" | "object";
  readonly id: string;
  readonly error: MuseError;
}

/**
 * A bundle file. It is checked from end to end when it is opened. Only the positions of its entries are kept in memory,
 * so it may be of any size. Each record is checked again when it is read, in case the file has changed.
 */
export class Bundle implements IncomingHistory {
  /** Commit ids by branch. */
  readonly heads = new Map<string, string>();
  /** The entries that failed their check. They are left out of the other fields. */
  readonly faults: Fault[] = [];
  readonly counts = { commits: 0, snapshots: 0, objects: 0 };
  readonly objects = new Map<string, number>();
  readonly commits: Lookup<Commit>;
  readonly snapshots: Lookup<SnapshotRecord>;
  readonly #positions = { commit: new Map<string, number>(), snapshot: new Map<string, number>() };
  readonly #cursor: Cursor;
  readonly #syntax: Syntax;

  constructor(
    source: InputFile,
    private readonly task: Task,
  ) {
    this.#cursor = new Cursor(source);
    this.#syntax = syntaxAt(this.#cursor);
    this.commits = this.#lookUp("commit", checkCommit);
    this.snapshots = this.#lookUp("snapshot", checkSnapshot);
    const known = [];
    for (const key of this.#syntax.keys()) known.push(this.#readSection(key));
    if (known.length > 0 && !known.includes(true)) throw this.#cursor.malformed("it holds something else");
    if (!this.#syntax.atEnd()) throw this.#cursor.malformed("more data follows its end");
  }

  /** The bytes of the object at a position that `objects` gives. */
  *contentAt(position: number): Generator<Buffer> {
    this.#cursor.position = position;
    yield* this.#content();
  }

  #readSection(key: string): boolean {
    if (key === "commits") this.#readList(key, () => this.#readRecord("commit", checkCommit));
    else if (key === "snapshots") this.#readList(key, () => this.#readRecord("snapshot", checkSnapshot));
    else if (key === "objects") this.#readList(key, () => this.#readObject());
    else if (key === "branch_heads") this.#readHeads();
    else {
      this.task.throwIfCancelled();
      this.#syntax.value();
      return false;
    }
    return true;
  }

  #readList(list: keyof Bundle["counts"], read: () => void): void {
    for (const _ of this.#syntax.items()) {
      this.#report();
      if (++this.counts[list] > MAX_ENTRIES) {
        throw this.#cursor.malformed(`it has more than the limit of ${MAX_ENTRIES} ${list}`);
      }
      read();
    }
  }

  #readRecord(kind: "commit" | "snapshot", check: (value: unknown) => unknown): void {
    const { position } = this.#cursor;
    const value = this.#syntax.value();
    const id = claimedId(kind, value);
    this.#attempt(kind, id, () => {
      check(value);
      this.#positions[kind].set(id, position);
    });
  }

  #readObject(): void {
    let claimed: unknown;
    let found: { position: number; id: string } | undefined;
    for (const key of this.#syntax.keys()) {
      const { position } = this.#cursor;
      if (key === this.#syntax.contentKey) found = { position, id: hashOfChunks(this.#content()) };
      else if (key === "object_id") claimed = this.#syntax.value();
      else this.#syntax.value();
    }
    const id = typeof claimed === "string" && isId(claimed) ? claimed : "(no id)";
    this.#attempt("object", id, () => {
      if (found === undefined) throw badData(`The object ${id} has no "${this.#syntax.contentKey}".`);
      if (found.id !== id) throw badData(`The object ${id} does not match its id.`);
      this.objects.set(id, found.position);
    });
  }

  #readHeads(): void {
    const heads = this.#syntax.value();
    if (!isPlainObject(heads)) throw this.#cursor.malformed("its branches are not a map");
    for (const [branch, id] of Object.entries(heads)) {
      this.#attempt("ref", branch, () => {
        checkNewBranchName(branch);
        if (typeof id !== "string" || !isId(id)) throw badData(`The branch "${branch}" has no valid commit id.`);
        this.heads.set(branch, id);
      });
    }
  }

  #attempt(kind: Fault["kind"], id: string, check: () => void): void {
    try {
      check();
    } catch (error) {
      if (!(error instanceof MuseError)) throw error;
      if (this.faults.push({ kind, id, error }) <= MAX_FAULTS) return;
      throw this.#cursor.malformed(`more than ${MAX_FAULTS} of its entries are damaged`);
    }
  }

  *#content(): Generator<Buffer> {
    for (const chunk of this.#syntax.content()) {
      this.#report();
      yield chunk;
    }
  }

  #report(): void {
    this.task.progress("Reading the bundle", this.#cursor.position, this.#cursor.size);
  }

  #lookUp<Item>(kind: "commit" | "snapshot", check: (value: unknown) => Item): Lookup<Item> {
    const positions = this.#positions[kind];
    return {
      keys: () => positions.keys(),
      get: (id) => {
        const position = positions.get(id);
        if (position === undefined) return undefined;
        this.task.throwIfCancelled();
        this.#cursor.position = position;
        const value = this.#syntax.value();
        if (claimedId(kind, value) !== id) throw this.#cursor.malformed("it changed while it was read");
        return check(value);
      },
    };
  }
}

function syntaxAt(cursor: Cursor): Syntax {
  if (cursor.size === 0) throw cursor.malformed("it is empty");
  if (opensMap(cursor.peek())) return new MsgpackSyntax(cursor);
  if (cursor.ahead().subarray(0, 3).equals(BYTE_ORDER_MARK)) cursor.position = 3;
  if (/^\s*\{/.test(cursor.ahead().toString("latin1"))) return new JsonSyntax(cursor);
  throw cursor.malformed("it is neither a JSON object in UTF-8 nor a MessagePack map");
}
