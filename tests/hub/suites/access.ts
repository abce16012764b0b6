import { expect } from "vitest";
import { FRAMES_TYPE } from "../../../src/core/transfer/wire/frames.ts";
import { HUB_ROUTES, REPOSITORY_ROUTES } from "../../../src/hub/routes/index.ts";
import { bundleOf } from "../../support/forged-history.ts";
import { request } from "../../support/hub.ts";

// The answers to the owner, a collaborator, a stranger, a revoked token and no token.
const READ = { private: [200, 200, 404, 401, 404], public: [200, 200, 200, 401, 200] };
const READ_WITH_TOKEN = { private: [200, 200, 404, 401, 401], public: [200, 200, 200, 401, 401] };
const WRITE = { private: [200, 200, 404, 401, 401], public: [200, 200, 403, 401, 401] };
const either = (answers: number[]) => ({ private: answers, public: answers });
const OPEN = either([200, 200, 200, 401, 200]);
const AS_ALICE = either([201, 403, 403, 401, 401]);

const bundle = bundleOf({ a: "1" });
const [{ object_id }] = bundle.objects;
const wants = () => ({ want: [bundle.id], have: [] });
const objectIds = () => ({ object_ids: [object_id] });
const release = (tag: string) => ({
  release_id: "r",
  tag,
  semver: { major: 1, minor: 0, patch: 0 },
  commit_id: bundle.id,
});
const domain = (slug: string) => ({ author_slug: "alice", slug, display_name: "D", capabilities: {} });
const FRAMES = () => Buffer.alloc(0);

/** Each route with the answers that it must give, and a request body for the nth asker. */
const TABLE = [
  ["GET /:owner/:slug", READ],
  ["GET /:owner/:slug/commits", READ],
  ["GET /:owner/:slug/refs", READ],
  ["POST /:owner/:slug/refs", WRITE, () => ({ branch: "copy", from: null, to: bundle.id })],
  ["POST /:owner/:slug/negotiate", READ, wants],
  ["POST /:owner/:slug/fetch", READ, wants],
  ["POST /:owner/:slug/filter-objects", READ_WITH_TOKEN, objectIds],
  ["POST /:owner/:slug/presign", WRITE, objectIds],
  ["POST /:owner/:slug/presign", READ_WITH_TOKEN, () => ({ ...objectIds(), direction: "get" })],
  ["POST /:owner/:slug/push/objects", WRITE, () => bundle],
  ["POST /:owner/:slug/push", WRITE, () => ({ bundle, branch: "main" })],
  ["POST /:owner/:slug/stream/get-history", READ, wants],
  ["POST /:owner/:slug/stream/get-objects", READ, objectIds],
  ["POST /:owner/:slug/stream/filter-chunks", READ_WITH_TOKEN, () => ({ chunk_ids: new Uint8Array(32) })],
  ["POST /:owner/:slug/stream/put-objects", WRITE, FRAMES],
  ["POST /:owner/:slug/stream/put-history", WRITE, FRAMES],
  ["GET /:owner/:slug/tags", READ],
  ["POST /:owner/:slug/tags", WRITE, () => ({ tags: [{ tag: "t", commit_id: bundle.id }] })],
  ["POST /:owner/:slug/tags/remove", WRITE, () => ({ tags: [{ tag: "t", commit_id: bundle.id }] })],
  ["POST /:owner/:slug/releases", WRITE, (nth) => release(`v1.0.${nth}`)],
  ["GET /:owner/:slug/releases", READ],
  ["GET /:owner/:slug/releases/:tag", READ],
  ["DELETE /:owner/:slug/releases/:tag", WRITE],
  ["GET /o/:id", READ],
  ["GET /", OPEN],
  ["GET /health", OPEN],
  ["GET /login", either([302, 302, 302, 401, 401])],
  ["POST /api/v1/repos", AS_ALICE, (_, unique) => ({ owner: "alice", name: `v1-${unique}` })],
  ["POST /api/repos", either([201, 201, 201, 401, 401]), (_, unique) => ({ name: `new-${unique}` })],
  ["POST /api/v1/domains", AS_ALICE, (_, unique) => domain(unique)],
  ["GET /api/v1/domains", OPEN],
  ["GET /api/v1/domains/:author/:slug", OPEN],
  ["GET /api/v1/domains/:author/:slug/repos", OPEN],
];

export function accessTests(hubTest) {
  hubTest("every route gives each kind of asker the right answer", async ({ storage, url }) => {
    const served = [
      ...HUB_ROUTES.map(({ method, path }) => `${method} ${path}`),
      ...REPOSITORY_ROUTES.map(({ method, path }) => `${method} /:owner/:slug${path}`),
    ];
    expect(new Set(TABLE.map(([route]) => route))).toEqual(new Set(served));
    const tokens = [];
    for (const user of ["alice", "bob", "carol", "alice"]) tokens.push(await storage.tokenFor(user));
    await storage.admin.revokeTokens({ token: tokens[3] });

    for (const slug of ["private", "public"]) {
      const { repo_id } = await storage.admin.createRepository(`alice/${slug}`, { visibility: slug, domain: slug });
      await storage.admin.setCollaborator(`alice/${slug}`, "bob", true);
      await request(`${url}/alice/${slug}/push`, {
        method: "POST",
        token: tokens[0],
        body: { bundle, branch: "main" },
      });
      for (const [route, expected, bodyFor] of TABLE) {
        const [method, pattern] = route.split(" ");
        const answers = [];
        for (const [nth, token] of [...tokens, null].entries()) {
          const tag = `v1.0.${method === "DELETE" ? nth : 0}`;
          const values = { owner: "alice", author: "@alice", slug, tag, id: `${object_id}?repo_id=${repo_id}` };
          const path = pattern.replace(/:(\w+)/g, (_, name) => values[name]);
          const headers = bodyFor === FRAMES ? { "content-type": FRAMES_TYPE } : {};
          answers.push((await request(url + path, { method, token, headers, body: bodyFor?.(nth, slug) })).status);
        }
        expect(answers, `${route}, ${slug}`).toEqual(expected[slug]);
      }
    }

    const basic = { authorization: `Basic ${Buffer.from(`alice:${tokens[0]}`).toString("base64")}` };
    expect((await request(url, { headers: basic })).value).toContain("alice/private");
    expect((await request(url, { token: tokens[2] })).value).not.toContain("alice/private");
    expect((await request(`${url}/api/v1/domains/@alice/private/repos`)).value).toMatchObject({ total: 0 });
    expect((await request(`${url}/alice/private/push`, { method: "POST", headers: basic, body: {} })).status).toBe(401);
    const asStranger = (slug: string) =>
      request(`${url}/alice/${slug}/push`, { method: "POST", token: tokens[2], body: {} });
    expect((await asStranger("absent")).value).toEqual((await asStranger("private")).value);
    await expect(storage.admin.setCollaborator("alice/private", "bbo", false)).rejects.toThrow("no collaborator");
    await storage.admin.setCollaborator("Alice/Private", "bob", false);
    expect((await request(`${url}/alice/private/refs`, { token: tokens[1] })).status).toBe(404);
  });

  hubTest("a name that would be cut down to another repository's is refused", async ({ storage, url }) => {
    const token = await storage.tokenFor("alice");
    for (const name of ["песня", "take-é", "c++", "---", `${"a".repeat(64)}b`]) {
      const push = { method: "POST", token, body: { bundle, branch: "main" } };
      expect((await request(`${url}/alice/${name}/push`, push)).status, name).toBe(422);
      expect(() => storage.admin.createRepository(`alice/${name}`, {})).toThrow("cannot name a repository");
    }
    expect(await storage.admin.listRepositories()).toEqual([]);
    expect(await request(`${url}/alice/%zz/refs`)).toMatchObject({
      status: 400,
      value: { detail: expect.any(String) },
    });
  });
}
