import type { Release } from "../repository/releases.ts";
import type { Repository } from "../repository/repository.ts";
import type { BlobReceiver } from "./wire/blob-receiver.ts";
import type { CommitDeltas } from "./wire/commit-deltas.ts";
import type { WireTag } from "./wire/records.ts";

/** What a remote says that it has. All of it has been validated. */
export interface Advertisement {
  readonly repoId: string;
  readonly domain: string;
  readonly defaultBranch: string;
  readonly heads: ReadonlyMap<string, string>;
  /** Branches whose head is a merge that MuseHub made itself. Such a commit has no files, so it cannot be fetched. */
  readonly hubMerges: ReadonlyMap<string, string>;
}

export interface RefUpdate {
  readonly branch: string;
  /** Where the pusher saw the branch. A forced update happens only while it is still there. */
  readonly from: string | null;
  /** Null deletes the branch. */
  readonly to: string | null;
  readonly force: boolean;
}

/** How much was transferred. */
export interface TransferCounts {
  readonly commits: number;
  readonly objects: number;
  readonly bytes: number;
}

export const NOTHING_TRANSFERRED: TransferCounts = { commits: 0, objects: 0, bytes: 0 };

/** A place to download history from. Nothing that it sends is trusted. */
export interface HistorySource {
  /**
   * Calls `take` with the commits that `wants` have and `haves` do not, parents first. A retry calls it again from the
   * start.
   */
  readHistory(
    wants: readonly string[],
    haves: readonly string[],
    take: (deltas: CommitDeltas) => Promise<void>,
  ): Promise<void>;
  /** Delivers those of the receiver's awaited blobs that the source has. */
  readBlobs(receiver: BlobReceiver): Promise<void>;
}

export interface ReleaseFilter {
  readonly channel?: string;
  readonly include_drafts?: boolean;
}

/** Another copy of a repository, in a folder or on a hub. */
export interface Remote extends HistorySource {
  /**
   * Asks what the remote has. With `creating`, a missing repository is first made with that default branch, if the hub
   * needs that before a push.
   */
  advertise(creating?: { readonly branch: string }): Promise<Advertisement>;
  /** `known` are local commits that the remote is likely to have. */
  push(repo: Repository, update: RefUpdate, known: readonly string[]): Promise<TransferCounts>;
  /** Null if the remote cannot list its tags. */
  tags(): Promise<WireTag[] | null>;
  /** Tags can be removed only on a remote that can list them. */
  changeTags(added: readonly WireTag[], removed: readonly WireTag[]): Promise<void>;
  /** Whether the remote has this commit. Null if it will not say. */
  holds(commitId: string): Promise<boolean | null>;
  releases(filter: ReleaseFilter): Promise<Release[]>;
  /** Returns the id that the release has on the remote. */
  addRelease(release: Release): Promise<string>;
  deleteRelease(tag: string): Promise<void>;
  close(): Promise<void>;
}
