import * as z from "zod";
import { DEFAULT_DOMAIN } from "../../common/domain-name.ts";
import { TimeSlicer } from "../../common/time-slicer.ts";
import { refusal } from "../../core/errors.ts";
import { parentsOf } from "../../core/model/commit.ts";
import { ancestorsOf } from "../../core/model/graph.ts";
import { idSchema } from "../../core/model/ids.ts";
import { requireCommit, requireManifest } from "../../core/store/history-reader.ts";
import { commitDeltasOfBundle } from "../../core/transfer/wire/commit-deltas.ts";
import { MSGPACK_TYPE } from "../../core/transfer/wire/msgpack.ts";
import {
  bundleSchema,
  CHUNKS_EXTENSION,
  manifestsOf,
  objectsSchema,
  STREAMS_EXTENSION,
  wireSnapshot,
} from "../../core/transfer/wire/records.ts";
import { checkCommit } from "../../core/validation/records.ts";
import type { HostedRepository } from "../hosted-repository.ts";
import { requireWritable } from "../http/access.ts";
import type { Exchange, RepositoryRoute } from "../http/route.ts";

// MuseHub's routes for history, as Python Muse calls them.

/** The reply is built in memory. Python itself reads no more than half of this. */
const MAX_FETCH_BYTES = 128 << 20;

const names = z.array(z.string()).default(() => []);
export const wantsSchema = z.object({ want: names, have: names });
export const objectIdsSchema = z.object({ object_ids: z.array(idSchema) });

const headsOf = async (repo: HostedRepository) => Object.fromEntries(await repo.heads());

async function refs(_: Exchange, repo: HostedRepository) {
  const { repo_id, domain, default_branch } = repo.listing;
  const branch_heads = await headsOf(repo);
  return {
    repo_id,
    domain: domain ?? DEFAULT_DOMAIN,
    default_branch,
    branch_heads,
    extensions: [STREAMS_EXTENSION, CHUNKS_EXTENSION],
  };
}

async function negotiate(exchange: Exchange, { history }: HostedRepository) {
  const { want, have } = exchange.body(wantsSchema);
  const ack = new Set(await history.held(have));
  const tips = (await history.held(want)).filter((id) => !ack.has(id));
  const graph = await history.graph(tips);
  const parents = [...ancestorsOf(graph, tips, ack)].flatMap((id) => graph.node(id).parents);
  const common_base = parents.find((id) => ack.has(id)) ?? null;
  return { ack: [...ack], common_base, ready: common_base !== null || have.length === 0 };
}

async function fetch(exchange: Exchange, repo: HostedRepository) {
  const { want, have } = exchange.body(wantsSchema);
  if (!exchange.accepts(MSGPACK_TYPE)) throw refusal("not-acceptable", `Blobs can be sent only as ${MSGPACK_TYPE}`);
  const { history } = repo;
  const commits = [];
  const snapshots = new Map<string, object>();
  const objectIds = new Set<string>();
  const slicer = new TimeSlicer();
  let bytes = 0;
  for (const id of await history.between(want, have)) {
    const commit = await requireCommit(history, id);
    commits.push(commit);
    bytes += JSON.stringify(commit).length;
    if (!snapshots.has(commit.snapshot_id)) {
      const manifest = await requireManifest(history, commit.snapshot_id);
      snapshots.set(commit.snapshot_id, wireSnapshot(commit.snapshot_id, manifest, commit.committed_at));
      for (const [path, object] of manifest) {
        bytes += path.length + object.length + (objectIds.has(object) ? 0 : repo.objects.size(object));
        objectIds.add(object);
      }
    }
    if (bytes > MAX_FETCH_BYTES)
      throw refusal("too-large", "That is over 128 MiB, which only Muse 0.2 or later can fetch");
    if (slicer.due) await slicer.yield();
  }
  const objects = [...objectIds].map((id) => ({ object_id: id, content: repo.objects.read(id), path: "" }));
  return { commits, snapshots: [...snapshots.values()], objects, branch_heads: await headsOf(repo) };
}

async function filterObjects(exchange: Exchange, repo: HostedRepository) {
  const missing = [];
  const slicer = new TimeSlicer();
  for (const id of exchange.body(objectIdsSchema).object_ids) {
    if (!repo.objects.has(id)) missing.push(id);
    if (slicer.due) await slicer.yield();
  }
  return { missing, offsets: repo.receiver().offsets() };
}

/** Always declined: blobs travel through the hub itself. */
function presign(exchange: Exchange, { listing }: HostedRepository) {
  const { object_ids, direction } = exchange.body(
    objectIdsSchema.extend({ direction: z.enum(["put", "get"]).default("put") }),
  );
  if (direction === "put") requireWritable(listing, exchange.user);
  return { presigned: {}, inline: object_ids };
}

async function storeObjects(repo: HostedRepository, objects: z.output<typeof objectsSchema>) {
  const receiver = repo.receiver();
  try {
    for (const { object_id, content } of objects)
      if (!repo.objects.has(object_id)) await receiver.add(object_id, content);
  } finally {
    await receiver.finish();
  }
  return { stored: receiver.stored, skipped: objects.length - receiver.stored };
}

const pushSchema = z.object({
  bundle: bundleSchema.prefault({}),
  branch: z.string(),
  force: z.boolean().default(false),
});

/** The request does not name the new tip: it is the one commit that has no child in the bundle. */
async function push(exchange: Exchange, repo: HostedRepository) {
  const { bundle, branch: named, force } = exchange.body(pushSchema);
  const branch = named || "main";
  const commits = bundle.commits.map(checkCommit);
  const parents = new Set(commits.flatMap(parentsOf));
  const [to, other] = new Set(commits.map(({ commit_id }) => commit_id).filter((id) => !parents.has(id)));
  if (to === undefined || other !== undefined) throw refusal("invalid", "The bundle must have exactly one tip");
  const deltas = commitDeltasOfBundle(commits, manifestsOf(bundle.snapshots));
  await storeObjects(repo, bundle.objects);
  await repo.history.receive(deltas);
  await repo.moveBranch({ branch, to, force });
  const message = `pushed ${commits.length} commit(s) to '${branch}'`;
  return { ok: true, message, branch_heads: await headsOf(repo), remote_head: to };
}

export const syncRoutes: readonly RepositoryRoute[] = [
  { method: "GET", path: "/refs", access: "read", handle: refs },
  { method: "POST", path: "/negotiate", access: "read", handle: negotiate },
  { method: "POST", path: "/fetch", access: "read", handle: fetch },
  { method: "POST", path: "/filter-objects", access: "user-read", handle: filterObjects },
  { method: "POST", path: "/presign", access: "user-read", handle: presign },
  {
    method: "POST",
    path: "/push/objects",
    access: "push",
    handle: (exchange, repo) => storeObjects(repo, exchange.body(z.object({ objects: objectsSchema })).objects),
  },
  { method: "POST", path: "/push", access: "push", handle: push },
];
