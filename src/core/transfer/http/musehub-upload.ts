import * as z from "zod";
import { defined } from "../../../common/defined.ts";
import { MuseError, refusal } from "../../errors.ts";
import { ancestorsOf, firstParents } from "../../model/graph.ts";
import type { Repository } from "../../repository/repository.ts";
import type { RefUpdate, TransferCounts } from "../remote.ts";
import { wireSnapshot } from "../wire/records.ts";
import { outgoing } from "./outgoing.ts";
import { explainRefusedPush, type Routes } from "./routes.ts";

// Uploads a push to MuseHub. Its requests are limited to 50 MiB. Ours are smaller, to leave room for overhead that is
// not counted here.

const REQUEST_BYTES = 40_000_000;
const OBJECTS_PER_REQUEST = 1000;
const RECORDS_PER_PUSH = 10_000;
const MAX_OBJECT_BYTES = 38_000_000;
const MAX_MANIFEST_ENTRIES = 10_000;

const replySchema = z.object({ ok: z.boolean(), message: z.string().catch("") });

function tooLarge(message: string): MuseError {
  return refusal("too-large", message, "No branch was moved. A hub run by `muse hub serve` has no such limit.");
}

/** Splits items into batches that stay within the limits. A single item that exceeds them gets a batch of its own. */
function batchWithinLimits<Item>(
  items: readonly Item[],
  limit: number,
  measure: (item: Item) => { bytes: number; count: number },
) {
  const runs: Item[][] = [];
  let [bytes, count] = [0, 0];
  for (const item of items) {
    const size = measure(item);
    if (runs.length === 0 || bytes + size.bytes > REQUEST_BYTES || count + size.count > limit) {
      runs.push([]);
      [bytes, count] = [0, 0];
    }
    runs.at(-1)?.push(item);
    [bytes, count] = [bytes + size.bytes, count + size.count];
  }
  return runs;
}

export interface MuseHubPush extends RefUpdate {
  readonly to: string;
  /**
   * Runs just before a forced update. The protocol cannot name the expected old head, so this is the closest we get to
   * compare-and-swap.
   */
  checkLease(): Promise<void>;
}

export async function pushToMuseHub(
  routes: Routes,
  repo: Repository,
  update: MuseHubPush,
  held: readonly string[],
): Promise<TransferCounts> {
  const { commits, blobs } = await outgoing(repo, update.to, held);
  const batches = new PushBatches(repo, new Set(commits));
  const planned = batches.plan(update, held);
  const sent = await uploadBlobs(routes, repo, blobs);
  const { branch } = update;
  const send = async (ids: readonly string[], snapshotIds: readonly string[], force: boolean) => {
    const snapshots = snapshotIds.map((id) => {
      const { manifest, created_at } = repo.snapshots.readRecord(id);
      return wireSnapshot(id, manifest, created_at);
    });
    const bundle = { commits: ids.map((id) => repo.commits.read(id)), snapshots, objects: [] };
    const reply = await routes.http
      .call(routes.request("POST", "push", { msgpack: { bundle, branch, force } }), replySchema, { once: force })
      .catch((error: unknown) => Promise.reject(explainRefusedPush(error, branch)));
    if (!reply.ok) throw refusal("remote-refused", `The hub refused the push: ${reply.message.slice(0, 400)}`);
  };
  for (const [at, batch] of planned.entries()) {
    routes.http.requester.task.progress("Sending history", at, planned.length);
    const { before, along } = batches.snapshotsOf(batch);
    // Without commits a push moves nothing, and only a forced one is accepted.
    for (const snapshotIds of before) await send([], snapshotIds, true);
    const force = update.force && at === 0;
    if (force) await update.checkLease();
    await send(batch, along, force);
  }
  if ((await routes.held([update.to]))?.length === 0) throw notKept(`the commit ${update.to}`);
  return { commits: commits.length, ...sent };
}

/**
 * Splits a push into batches. MuseHub takes a bundle's one childless commit as the new tip, and looks for the old head
 * only among the bundle's parents. So a push follows one unbroken chain from the old head to the tip, and is cut along
 * that chain.
 */
class PushBatches {
  readonly #snapshotBytes = new Map<string, number>();

  constructor(
    private readonly repo: Repository,
    private readonly unsent: ReadonlySet<string>,
  ) {}

  /** The commits of each batch, oldest batch first. */
  plan({ from, to }: MuseHubPush, held: readonly string[]): string[][] {
    const { commits } = this.repo;
    const covered = ancestorsOf(commits, held);
    const links = this.#chain(from, to).map((link) => {
      const ids = new Set([link, ...ancestorsOf(commits, [link], covered)]);
      for (const id of ids) covered.add(id);
      if (ids.size > RECORDS_PER_PUSH || this.#commitBytes([...ids]) > REQUEST_BYTES) {
        throw tooLarge(`The commit ${link} brings in more than this hub takes at once: 10,000 commits or 40 MB.`);
      }
      return [...ids];
    });
    const measure = (ids: string[]) => ({
      count: ids.length,
      bytes: this.#snapshotIds(ids).reduce((sum, id) => sum + this.#bytesOf(id), this.#commitBytes(ids)),
    });
    return batchWithinLimits(links, RECORDS_PER_PUSH, measure).map((batch) => batch.reverse().flat());
  }

  /** A merge that brings in many commits cannot be split, so its snapshots may have to be sent before it. */
  snapshotsOf(batch: readonly string[]): { before: string[][]; along: string[] } {
    const ids = this.#snapshotIds(batch);
    const bytes = ids.reduce((sum, id) => sum + this.#bytesOf(id), this.#commitBytes(batch));
    if (bytes <= REQUEST_BYTES) return { before: [], along: ids };
    return {
      before: batchWithinLimits(ids, RECORDS_PER_PUSH, (id) => ({ count: 1, bytes: this.#bytesOf(id) })),
      along: [],
    };
  }

  /** Oldest first, ending with the tip. */
  #chain(from: string | null, to: string): string[] {
    const { commits } = this.repo;
    const childOf = new Map<string, string | undefined>([[to, undefined]]);
    for (const id of childOf.keys()) {
      if (id === from) break;
      for (const parent of commits.node(id).parents) if (!childOf.has(parent)) childOf.set(parent, id);
    }
    const chain = [];
    const first = from === null ? undefined : childOf.get(from);
    for (let id = first; id !== undefined; id = childOf.get(id)) chain.push(id);
    if (chain.length > 0) return chain;
    const line = [...firstParents(commits, to)].map(({ id }) => id);
    return line.filter((id) => id === to || this.unsent.has(id)).reverse();
  }

  #snapshotIds(ids: readonly string[]): string[] {
    return [...new Set(ids.filter((id) => this.unsent.has(id)).map((id) => this.repo.commits.node(id).snapshotId))];
  }

  #commitBytes(ids: readonly string[]): number {
    return ids.reduce((sum, id) => sum + Buffer.byteLength(JSON.stringify(this.repo.commits.read(id))), 0);
  }

  #bytesOf(snapshotId: string): number {
    let bytes = this.#snapshotBytes.get(snapshotId);
    if (bytes !== undefined) return bytes;
    const manifest = this.repo.snapshots.read(snapshotId);
    if (manifest.size > MAX_MANIFEST_ENTRIES) {
      throw tooLarge(`The snapshot ${snapshotId} has ${manifest.size} files, and this hub takes 10,000.`);
    }
    bytes = 200;
    for (const path of manifest.keys()) bytes += Buffer.byteLength(path) + 70;
    this.#snapshotBytes.set(snapshotId, bytes);
    return bytes;
  }
}

async function uploadBlobs(routes: Routes, repo: Repository, blobs: readonly string[]) {
  const lacking = await routes.lacking(blobs);
  const ids = lacking?.ids ?? blobs;
  const sizes = new Map(ids.map((id) => [id, repo.objects.size(id)]));
  for (const [id, size] of sizes) {
    if (size > MAX_OBJECT_BYTES) throw tooLarge(`The object ${id} has ${size} bytes, and this hub takes 38,000,000.`);
  }
  let done = 0;
  for (const run of batchWithinLimits(ids, OBJECTS_PER_REQUEST, (id) => ({
    count: 1,
    bytes: defined(sizes.get(id)) + 100,
  }))) {
    routes.http.requester.task.progress("Sending files", done, ids.length);
    const objects = run.map((id) => ({ object_id: id, content: repo.objects.read(id) }));
    await routes.http.call(routes.request("POST", "push/objects", { msgpack: { objects } }), z.unknown());
    done += run.length;
  }
  const [dropped] = (lacking && (await routes.lacking(ids))?.ids) ?? [];
  if (dropped !== undefined) throw notKept(`the object ${dropped}`);
  return { objects: ids.length, bytes: [...sizes.values()].reduce((sum, size) => sum + size, 0) };
}

function notKept(what: string): MuseError {
  return new MuseError({
    code: "remote-incomplete",
    message: `The hub accepted ${what} but does not have it, so nobody could clone this push.`,
    hints: ["MuseHub does that when another of its repositories holds the same content. Push to that one instead."],
    exitCode: 3,
  });
}
