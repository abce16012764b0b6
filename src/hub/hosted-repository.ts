import { randomUUID } from "node:crypto";
import * as z from "zod";
import { DOMAIN_NAME } from "../common/domain-name.ts";
import { comparePaths, isWithin } from "../core/disk/paths.ts";
import { refusal } from "../core/errors.ts";
import { isAncestor } from "../core/model/graph.ts";
import { idSchema } from "../core/model/ids.ts";
import { checkNewBranchName } from "../core/repository/refs.ts";
import { type Release, releaseSchema } from "../core/repository/releases.ts";
import { requireCommit, requireManifest } from "../core/store/history-reader.ts";
import type { ObjectStore } from "../core/store/store.ts";
import { timestamp } from "../core/time.ts";
import { BlobReceiver } from "../core/transfer/wire/blob-receiver.ts";
import { type TagPlace, tagKey, type WireTag, wireTagSchema } from "../core/transfer/wire/records.ts";
import type { Catalog, Listing } from "./catalog.ts";
import { type HistoryCache, HostedHistory } from "./hosted-history.ts";
import { fullName } from "./names.ts";
import { Table } from "./storage/records.ts";
import type { Storage } from "./storage/storage.ts";

const branchSchema = z.object({ name: z.string(), commit_id: idSchema });

export interface BranchMove {
  readonly branch: string;
  /** Null deletes the branch. */
  readonly to: string | null;
  readonly force: boolean;
  /** Where a forced move expects the branch to be. Python's pushes do not send this. */
  readonly from?: string | null;
  readonly domain?: string;
}

/** What is in one repository, for the length of one request. */
export class HostedRepository {
  readonly objects: ObjectStore;
  readonly history: HostedHistory;
  readonly #branches;
  readonly #tags;
  readonly #releases;

  constructor(
    storage: Storage,
    cache: HistoryCache,
    private readonly catalog: Catalog,
    readonly listing: Listing,
  ) {
    const { records } = storage;
    const id = listing.repo_id;
    this.objects = storage.objectsOf(id);
    this.history = new HostedHistory(records, cache, id, this.objects);
    this.#branches = new Table(records, `branches/${id}`, branchSchema);
    this.#tags = new Table(records, `tags/${id}`, wireTagSchema);
    this.#releases = new Table(records, `releases/${id}`, releaseSchema);
  }

  receiver(): BlobReceiver {
    return new BlobReceiver(this.objects, { durable: true });
  }

  async heads(): Promise<Map<string, string>> {
    const rows = (await this.#branches.list()).sort((a, b) => comparePaths(a.name, b.name));
    return new Map(rows.map(({ name, commit_id }) => [name, commit_id]));
  }

  /** The first words of the refusals are part of the protocol. */
  async moveBranch({ branch: name, to, force, from, domain }: BranchMove): Promise<void> {
    checkNewBranchName(name);
    if (to === null && name === this.listing.default_branch) {
      throw refusal("conflict", `'${name}' is the default branch, and cannot be deleted`);
    }
    const heads = await this.heads();
    const clash = [...heads.keys()].find((other) => other !== name && (isWithin(other, name) || isWithin(name, other)));
    if (to !== null && clash !== undefined)
      throw refusal("bad-branch-name", `'${name}' cannot exist beside '${clash}'`);
    const graph = await this.history.graph(to === null ? [] : [to]);
    // This is done before the move. If the push broke off after the move, the client would find it done and would not
    // retry.
    if (to !== null && heads.size === 0) await this.#noteFirstPush(name, domain ?? (await this.#guessDomain(to)));
    await this.#branches.update(name, (row) => {
      const current = row?.commit_id ?? null;
      if (current === to) return row;
      if (force && from !== undefined && current !== from) throw refusal("conflict", `stale: '${name}' has moved`);
      if (!force && current !== null && (to === null || !isAncestor(graph, current, to))) {
        throw refusal("conflict", `non-fast-forward push to '${name}': pull first, or force it`);
      }
      return to === null ? null : { name, commit_id: to };
    });
  }

  async setDefaultBranch(branch: string): Promise<Listing> {
    if ((await this.#branches.get(branch)) === null) {
      throw refusal("unknown-branch", `${fullName(this.listing)} has no branch "${branch}".`, "Push it first.");
    }
    return this.catalog.change(this.listing, () => ({ default_branch: branch }));
  }

  async #noteFirstPush(default_branch: string, domain: string): Promise<void> {
    await this.catalog.change(this.listing, (listing) => ({ domain: listing.domain ?? domain, default_branch }));
  }

  /** Python's pushes do not name the domain, though all but a first commit record it. */
  async #guessDomain(tip: string): Promise<string> {
    const { structured_delta, snapshot_id } = await requireCommit(this.history, tip);
    const recorded = structured_delta?.domain;
    if (typeof recorded === "string" && DOMAIN_NAME.test(recorded)) return recorded;
    const paths = [...(await requireManifest(this.history, snapshot_id)).keys()];
    return paths.some((path) => /\.midi?$/i.test(path)) ? "midi" : "code";
  }

  async tags(): Promise<WireTag[]> {
    return (await this.#tags.list()).sort((a, b) => comparePaths(a.tag, b.tag));
  }

  addTags(tags: readonly WireTag[]): Promise<void> {
    return this.#tags.addAll(tags, tagKey);
  }

  async removeTags(tags: readonly TagPlace[]): Promise<void> {
    for (const tag of tags) await this.#tags.update(tagKey(tag), () => null);
  }

  /** Newest first, drafts included. */
  async releases(): Promise<Release[]> {
    return (await this.#releases.list()).sort((a, b) => comparePaths(b.created_at, a.created_at));
  }

  release(tag: string): Promise<Release | null> {
    return this.#releases.get(tag);
  }

  async addRelease(release: Release): Promise<string> {
    const stored = { ...release, release_id: randomUUID(), repo_id: this.listing.repo_id, created_at: timestamp() };
    if (await this.#releases.create(release.tag, stored)) return stored.release_id;
    throw refusal("exists", `The release '${release.tag}' already exists`);
  }

  async deleteRelease(tag: string): Promise<void> {
    await this.#releases.update(tag, (release) => {
      if (release === null) throw refusal("not-found", `There is no release '${tag}'`);
      return null;
    });
  }
}
