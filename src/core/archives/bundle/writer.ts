import { defined } from "../../../common/defined.ts";
import { refusal } from "../../errors.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Task } from "../../task.ts";
import { checkCommit, checkSnapshot } from "../../validation/records.ts";

export type Encoding = "json" | "msgpack";

/** The ids of what goes in a bundle. */
export interface Contents {
  readonly commits: readonly string[];
  readonly snapshots: readonly string[];
  readonly objects: readonly string[];
  /** Absent from a pack. */
  readonly heads?: ReadonlyMap<string, string>;
}

/** Writes the parts of a bundle in one encoding. */
interface BundleEncoder {
  open(sections: number): Uint8Array;
  key(name: string, first: boolean): Uint8Array;
  list(length: number, item: (at: number) => Iterable<Uint8Array>): Iterable<Uint8Array>;
  value(value: unknown): Uint8Array;
  object(id: string, size: number, content: Iterable<Buffer>): Iterable<Uint8Array>;
  readonly close: Uint8Array;
}

/** One entry per line, so that `grep` and `less` work on it. */
const json: BundleEncoder = {
  open: () => Buffer.from("{"),
  key: (name, first) => Buffer.from(`${first ? "" : ","}\n"${name}":`),
  *list(length, item) {
    yield Buffer.from("[");
    for (let at = 0; at < length; at++) {
      yield Buffer.from(at === 0 ? "\n" : ",\n");
      yield* item(at);
    }
    yield Buffer.from("\n]");
  },
  value: (value) => Buffer.from(JSON.stringify(value)),
  *object(id, _, content) {
    yield Buffer.from(`{"object_id":"${id}","content_b64":"`);
    let rest: Buffer = Buffer.alloc(0);
    for (const chunk of content) {
      const bytes = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
      const whole = bytes.length - (bytes.length % 3);
      yield Buffer.from(bytes.toString("base64", 0, whole), "latin1");
      rest = bytes.subarray(whole);
    }
    yield Buffer.from(`${rest.toString("base64")}"}`);
  },
  close: Buffer.from("\n}\n"),
};

async function msgpack(): Promise<BundleEncoder> {
  const encoder = new (await import("@msgpack/msgpack")).Encoder({ ignoreUndefined: true });
  const value = (item: unknown) => encoder.encode(item);
  const sized = (type: number, size: number) => {
    const header = Buffer.alloc(5, type);
    header.writeUInt32BE(size, 1);
    return header;
  };
  return {
    open: (sections) => Buffer.of(0x80 | sections),
    key: value,
    *list(length, item) {
      yield sized(0xdd, length);
      for (let at = 0; at < length; at++) yield* item(at);
    },
    value,
    *object(id, size, content) {
      if (size >= 2 ** 32) {
        throw refusal("too-large", `The object ${id} is past MessagePack's limit of 4 GiB.`, "Use --encoding json.");
      }
      yield Buffer.concat([Buffer.of(0x82), value("object_id"), value(id), value("content"), sized(0xc6, size)]);
      yield* content;
    },
    close: Buffer.alloc(0),
  };
}

/** The bytes of a bundle. All of it is checked on the way, so damage is found here and not by whoever receives it. */
export async function encodeBundle(repo: Repository, task: Task, contents: Contents, encoding: Encoding) {
  const format = encoding === "json" ? json : await msgpack();
  const { commits, snapshots, objects, heads } = contents;
  const section = (name: string, ids: readonly string[], entry: (id: string) => Iterable<Uint8Array>) =>
    format.list(ids.length, (at) => {
      task.progress(`Packing ${name}`, at, ids.length);
      return entry(defined(ids[at]));
    });
  const snapshotRecord = (id: string) => {
    const { manifest, created_at } = repo.snapshots.readRecord(id);
    const record = { snapshot_id: id, manifest: Object.fromEntries(manifest), created_at };
    checkSnapshot(record);
    return record;
  };
  function* chunks() {
    yield format.open(heads === undefined ? 3 : 4);
    yield format.key("commits", true);
    yield* section("commits", commits, (id) => [format.value(checkCommit(repo.commits.read(id)))]);
    yield format.key("snapshots", false);
    yield* section("snapshots", snapshots, (id) => [format.value(snapshotRecord(id))]);
    yield format.key("objects", false);
    yield* section("objects", objects, (id) => format.object(id, repo.objects.size(id), repo.objects.stream(id)));
    if (heads !== undefined) yield* [format.key("branch_heads", false), format.value(Object.fromEntries(heads))];
    yield format.close;
  }
  return chunks();
}
