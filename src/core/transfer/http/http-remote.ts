import { randomUUID } from "node:crypto";
import * as z from "zod";
import { DEFAULT_DOMAIN, DOMAIN_NAME } from "../../../common/domain-name.ts";
import { isPlainObject } from "../../../common/plain-object.ts";
import type { Caller } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { isId } from "../../model/ids.ts";
import { branchNameProblem } from "../../repository/refs.ts";
import type { Release } from "../../repository/releases.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Task } from "../../task.ts";
import { staleLease } from "../failures.ts";
import type { Advertisement, HistorySource, RefUpdate, ReleaseFilter, Remote } from "../remote.ts";
import {
  CHUNKS_EXTENSION,
  STREAMS_EXTENSION,
  tagsSchema,
  type WireTag,
  wireRelease,
  wireReleaseSchema,
} from "../wire/records.ts";
import { HttpClient, HttpRefusal } from "./http-client.ts";
import { museHubSource } from "./musehub-download.ts";
import { pushToMuseHub } from "./musehub-upload.ts";
import { batchesOf, Routes } from "./routes.ts";
import { streamedSource } from "./stream-download.ts";
import { pushStreamed } from "./stream-upload.ts";

const TAGS_PER_REQUEST = 1000;

/** MuseHub starts a repository with such a commit. It stands for no history at all. */
const PLACEHOLDER = /^init-[0-9a-f]{8}$/;
const HUB_MERGE = /^[0-9a-f]{32}$/;

const headSchema = z.string().refine((id) => isId(id) || PLACEHOLDER.test(id) || HUB_MERGE.test(id), "expected an id");

const refsSchema = z.object({
  repo_id: z
    .string()
    .regex(/^\w[\w.-]{0,127}$/)
    .catch(() => randomUUID()),
  domain: z.string().regex(DOMAIN_NAME).catch(DEFAULT_DOMAIN),
  default_branch: z
    .string()
    .refine((name) => branchNameProblem(name) === null)
    .catch("main"),
  branch_heads: z.preprocess(
    (heads) => (isPlainObject(heads) ? new Map(Object.entries(heads)) : heads),
    z.map(z.string(), headSchema),
  ),
  extensions: z.array(z.string()).catch(() => []),
});

/** A repository on a hub. It uses the streaming routes if the hub lists them, and MuseHub's otherwise. */
export class HttpRemote implements Remote {
  readonly #http: HttpClient;
  readonly #routes: Routes;
  #source: HistorySource;
  #streams = false;
  #sharesChunks = false;
  /** The branch heads as last advertised, including MuseHub's ids that are not hashes. */
  #heads: ReadonlyMap<string, string> = new Map();

  constructor(url: URL, caller: Caller, task: Task) {
    this.#http = new HttpClient(url, { caller, task });
    this.#routes = new Routes(this.#http);
    this.#source = museHubSource(this.#routes);
  }

  async advertise(creating?: { readonly branch: string }): Promise<Advertisement> {
    const refs = await this.#readRefs().catch(async (error: unknown) => {
      const absent = error instanceof HttpRefusal && error.status === 404;
      if (!absent || creating === undefined || !(await this.#create(creating.branch))) throw error;
      return this.#readRefs();
    });
    this.#heads = refs.branch_heads;
    this.#streams = refs.extensions.includes(STREAMS_EXTENSION);
    this.#sharesChunks = refs.extensions.includes(CHUNKS_EXTENSION);
    if (this.#streams) this.#source = streamedSource(this.#routes, this.#sharesChunks);
    const where = (test: (id: string) => boolean) => new Map([...this.#heads].filter(([, id]) => test(id)));
    return {
      repoId: refs.repo_id,
      domain: refs.domain,
      defaultBranch: refs.default_branch,
      heads: where(isId),
      hubMerges: where((id) => HUB_MERGE.test(id)),
    };
  }

  #readRefs() {
    return this.#http.call(this.#routes.request("GET", "refs"), refsSchema);
  }

  /** Creates the repository, because on MuseHub a push does not. Returns false if the hub refuses. */
  async #create(defaultBranch: string): Promise<boolean> {
    const [, root, owner, name] = /^(.*)\/([^/]+)\/([a-z0-9]+(?:-[a-z0-9]+)*)\/*$/.exec(this.#http.url.pathname) ?? [];
    if (name === undefined || !this.#http.hasToken) return false;
    const json = { name, owner, visibility: "private", defaultBranch, initialize: false };
    try {
      await this.#http.call({ method: "POST", path: `${root}/api/v1/repos`, json }, z.unknown(), { once: true });
    } catch (error) {
      if (error instanceof HttpRefusal) return false;
      throw error;
    }
    this.#http.requester.task.warn(`The hub had no repository ${owner}/${name}, so a private one was made.`);
    return true;
  }

  readHistory: HistorySource["readHistory"] = (...asked) => this.#source.readHistory(...asked);
  readBlobs: HistorySource["readBlobs"] = (receiver) => this.#source.readBlobs(receiver);

  async push(repo: Repository, update: RefUpdate, known: readonly string[]) {
    const { branch, to } = update;
    const heads = [...this.#heads.values()];
    const held = heads.filter((id) => repo.commits.has(id));
    // Only commits that the hub confirms are left out of the push. It may have lost what a tracking branch says that it
    // had.
    const unsure = known.filter((id) => !held.includes(id) && repo.commits.has(id));
    if (unsure.length > 0 && held.length < heads.length) held.push(...((await this.#routes.held(unsure)) ?? []));
    if (this.#streams) return pushStreamed(this.#routes, repo, update, { held, sharesChunks: this.#sharesChunks });
    if (to === null) throw refusal("not-supported", "This hub has no way to delete a branch.", "Nothing was changed.");
    const seen = this.#heads.get(branch);
    const checkLease = async () => {
      if ((await this.#readRefs()).branch_heads.get(branch) !== seen) throw staleLease(branch);
    };
    const force = update.force || PLACEHOLDER.test(seen ?? "");
    return pushToMuseHub(this.#routes, repo, { ...update, to, force, checkLease }, held);
  }

  async tags(): Promise<WireTag[] | null> {
    if (!this.#streams) return null;
    return (await this.#http.call(this.#routes.request("GET", "tags"), tagsSchema)).tags;
  }

  async changeTags(added: readonly WireTag[], removed: readonly WireTag[]): Promise<void> {
    // Removals go first. If this is interrupted, a retry removes a moved tag's old place only while its new place has
    // not been sent yet.
    await this.#postTags("tags/remove", removed);
    await this.#postTags("tags", added);
  }

  async #postTags(route: string, all: readonly WireTag[]): Promise<void> {
    for (const tags of batchesOf(all, TAGS_PER_REQUEST)) {
      await this.#http.call(this.#routes.request("POST", route, { msgpack: { tags } }), z.unknown());
    }
  }

  async holds(commitId: string): Promise<boolean | null> {
    return (await this.#routes.held([commitId]))?.includes(commitId) ?? null;
  }

  async releases({ channel, include_drafts }: ReleaseFilter): Promise<Release[]> {
    const query = new URLSearchParams({ ...(channel && { channel }), ...(include_drafts && { include_drafts: "1" }) });
    const request = this.#routes.request("GET", query.size > 0 ? `releases?${query}` : "releases");
    return (await this.#http.call(request, z.object({ releases: z.array(wireReleaseSchema) }))).releases;
  }

  async addRelease(release: Release): Promise<string> {
    const request = this.#routes.request("POST", "releases", { json: wireRelease(release) });
    return (await this.#http.call(request, z.object({ release_id: z.string() }), { once: true })).release_id;
  }

  async deleteRelease(tag: string): Promise<void> {
    const request = this.#routes.request("DELETE", `releases/${encodeURIComponent(tag)}`);
    await this.#http.call(request, z.unknown(), { once: true });
  }

  close(): Promise<void> {
    return this.#http.close();
  }
}
