// A server with MuseHub's limits and defects, which shares no code with the client. It is as unforgiving as MuseHub:
// a request past a limit fails, and one that is merely wrong is accepted and does damage.
import { buffer } from "node:stream/consumers";
import { decode, encode } from "@msgpack/msgpack";
import { serveHttp } from "./loopback.ts";

export const OWNER_TOKEN = "strict-owner-token";
export const OTHER_TOKEN = "strict-other-token";
const USERS = { [OWNER_TOKEN]: "alice", [OTHER_TOKEN]: "bob" };

class Refused {
  constructor(
    readonly status: number,
    readonly detail: string,
  ) {}
}

function limit(amount: number, most: number): void {
  if (amount > most) throw new Refused(500, "Internal Server Error");
}

const parentsOf = (commit) => [commit.parent_commit_id, commit.parent2_commit_id].filter(Boolean);

export async function startStrictMuseHub() {
  const repos = new Map();
  // Commits and blobs are keyed across all repositories, but read per repository.
  const commits = new Map();
  const blobs = new Map();
  const snapshots = new Map();
  const own = (records, repo, id) => (records.get(id)?.repo === repo ? records.get(id).record : undefined);
  const keep = (records, repo, id, record) => records.has(id) || records.set(id, { repo, record });
  const hub = {
    url: "",
    repos,
    log: [],
    /** Routes that answer 404. */
    declined: new Set(),
    /** May answer a request itself, or change the reply to it. */
    intercept: null,
    tamper: null,
    create(name: string, { visibility = "public", initialize = false } = {}) {
      const repo = {
        repo_id: `id-${repos.size}`,
        visibility,
        default_branch: "main",
        heads: {},
        releases: [],
        tags: {},
      };
      repos.set(name, repo);
      if (initialize) hub.fabricate(name, "init-0a1b2c3d");
      return `${hub.url}/${name}`;
    },
    /** Puts a commit with no snapshot, and an id that is no hash, on top of main. */
    fabricate(name: string, commit_id: string) {
      const repo = repos.get(name);
      keep(commits, repo, commit_id, { commit_id, snapshot_id: null, parent_commit_id: repo.heads.main ?? null });
      repo.heads.main = commit_id;
    },
    calls: (route: string) => hub.log.filter((entry) => entry.route === route),
  };

  const routes = {
    "GET refs": (repo) => ({
      repo_id: repo.repo_id,
      domain: "code",
      default_branch: repo.default_branch,
      branch_heads: repo.heads,
    }),
    "POST negotiate"(repo, { want, have }) {
      limit(Math.max(want.length, have.length), 256);
      return { ack: have.filter((id) => own(commits, repo, id)), common_base: null, ready: have.length === 0 };
    },
    "POST fetch"(repo, { want, have }) {
      limit(Math.max(want.length, have.length), 1000);
      const ids = new Set(want.filter((id) => !have.includes(id)));
      for (const id of ids)
        for (const parent of parentsOf(own(commits, repo, id) ?? {})) if (!have.includes(parent)) ids.add(parent);
      const found = [...ids].flatMap((id) => own(commits, repo, id) ?? []);
      const trees = [...new Set(found.map((commit) => commit.snapshot_id))].flatMap((id) => snapshots.get(id) ?? []);
      const objects = [...new Set(trees.flatMap(({ manifest }) => Object.values(manifest)))].flatMap(
        (id) => own(blobs, repo, id) ?? [],
      );
      return { commits: found, snapshots: trees, objects, branch_heads: repo.heads };
    },
    "POST filter-objects"(repo, { object_ids }) {
      limit(object_ids.length, 50_000);
      return { missing: object_ids.filter((id) => !own(blobs, repo, id)) };
    },
    "POST push/objects"(repo, { objects }, user) {
      if (user !== "alice") throw new Refused(403, "push rejected: not authorized");
      limit(objects.length, 1000);
      for (const object of objects) {
        limit(object.content.length, 38_000_000);
        if (object.content.length > 0) keep(blobs, repo, object.object_id, { ...object, path: "" });
      }
      return { stored: objects.length, skipped: 0 };
    },
    "POST push"(repo, { bundle, branch, force }, user) {
      if (user !== "alice") throw new Refused(409, "push rejected: not authorized");
      limit(Math.max(bundle.commits.length, bundle.snapshots.length), 10_000);
      for (const { manifest } of bundle.snapshots) limit(Object.keys(manifest).length, 10_000);
      const parents = new Set(bundle.commits.flatMap(parentsOf));
      const ids = bundle.commits.map((commit) => commit.commit_id);
      const head = repo.heads[branch];
      if (head && !force && !ids.includes(head) && !parents.has(head)) {
        throw new Refused(409, `non-fast-forward push to '${branch}'`);
      }
      const tips = ids.filter((id) => !parents.has(id));
      limit(tips.length, 1);
      for (const snapshot of bundle.snapshots) snapshots.set(snapshot.snapshot_id, snapshot);
      for (const commit of bundle.commits) {
        keep(commits, repo, commit.commit_id, {
          ...commit,
          repo_id: repo.repo_id,
          branch,
          author: commit.author || user,
        });
      }
      if (Object.keys(repo.heads).length === 0) repo.default_branch = branch;
      if (tips.length > 0) repo.heads[branch] = tips[0];
      return { ok: true, message: "pushed", branch_heads: repo.heads, remote_head: tips[0] ?? "" };
    },
    "POST tags"(repo, { tags }) {
      for (const { tag, commit_id } of tags) repo.tags[tag] = commit_id;
      return { stored: tags.length };
    },
    "POST releases"(repo, { repo_id: _, changelog, ...release }) {
      if (repo.releases.some(({ tag }) => tag === release.tag)) throw new Refused(409, "Release tag already exists");
      const entries = changelog.map(({ commit_id, message, timestamp = "" }) => ({ commit_id, message, timestamp }));
      repo.releases.unshift({ ...release, release_id: "hub-id", title: release.title || null, changelog: entries });
      return { release_id: "hub-id" };
    },
    "GET releases": (repo) => ({ releases: repo.releases }),
    "DELETE releases"(repo, { tag }) {
      if (!repo.releases.some((release) => release.tag === tag)) throw new Refused(404, "release not found");
      repo.releases = repo.releases.filter((release) => release.tag !== tag);
      return { retracted: tag };
    },
  };

  function answer({ method, url, headers }, bytes) {
    if (bytes.length > 50 << 20) throw new Refused(413, "Request Entity Too Large");
    const token = headers.authorization?.replace("Bearer ", "");
    if (token && !USERS[token]) throw new Refused(401, `Invalid access code ${token}`);
    const packed = headers["content-type"]?.includes("application/x-msgpack");
    const body = bytes.length === 0 ? {} : packed ? decode(bytes) : JSON.parse(bytes);
    const [, owner, slug, ...rest] = url.split("?")[0].split("/");
    if (method === "DELETE") body.tag = decodeURIComponent(rest.pop().replaceAll("+", " "));
    const route = `${method} ${slug ? rest.join("/") : owner}`;
    hub.log.push({ route, body, token });
    if (route === "GET health") {
      if (headers.accept?.includes("json")) throw new Refused(404, "no such user");
      return { route, type: "text/html", value: "profile" };
    }
    if (url === "/api/v1/repos") {
      if (repos.has(`${body.owner}/${body.name}`)) throw new Refused(409, "taken");
      hub.create(`${body.owner}/${body.name}`, { visibility: "private", initialize: true, ...body });
      return { route, type: "application/json", value: { cloneUrl: `musehub://${body.owner}/${body.name}` } };
    }
    const repo = repos.get(`${owner}/${slug}`);
    const hidden = !repo || (repo.visibility === "private" && USERS[token] !== owner);
    if (hidden || !routes[route] || hub.declined.has(route)) throw new Refused(404, "repo not found");
    if (!token && !/refs|negotiate|fetch|GET/.test(route)) throw new Refused(401, "Not authenticated");
    const asJson = route === "GET refs" || !headers.accept?.includes("application/x-msgpack");
    return {
      route,
      type: asJson ? "application/json" : "application/x-msgpack",
      value: routes[route](repo, body, USERS[token]),
    };
  }

  hub.url = await serveHttp(async (incoming, reply) => {
    const bytes = await buffer(incoming);
    if (hub.intercept?.(incoming, reply)) return;
    try {
      const { route, type, value } = answer(incoming, bytes);
      const sent = hub.tamper ? structuredClone(value) : value;
      hub.tamper?.(route, sent);
      reply
        .writeHead(200, { "content-type": type })
        .end(type.includes("msgpack") ? encode(sent) : JSON.stringify(sent));
    } catch (error) {
      const { status = 500, detail = String(error) } = error;
      reply.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify({ detail }));
    }
  });
  return hub;
}
