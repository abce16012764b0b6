// What version 1 of each format has left on users' disks. A change of format adds to this file, and alters none of it.
import { hash } from "node:crypto";
import { statSync } from "node:fs";
import pg from "pg";
import { expect, test } from "vitest";
import { cloneInto, hubStorage, request, userIn } from "../support/hub.ts";
import { usePostgres } from "../support/postgres.ts";
import { startScenario } from "../support/scenario.ts";

const REPO = "87db67f4-17ce-8d57-8d9c-17121c3307a4";
const FIRST = "1f1b8b9ce3e911b8152d37dcf0223eef24ee913eddd8596d028b6cdbf6403616";
const SECOND = "609dd606c55b97c2a3cd86898940273179f748d91bd3468b90eb30386c2c6784";
const ONE = "2c8b08da5ce60398e1f19af0e5dccc744df274b826abe585eaba68c525434806";
const TWO = "27dd8ed44a83ff94d557f9fd0412ed5a8cbca69ea04922d88c01184a07300a5a";
const HUB_ID = "34e7da18-c42b-4bea-b7dc-2b614892820f";

/** Collection, key and text. The tokens are `muse_of-ben` and `muse_revoked`. */
const RECORDS = [
  [
    `branches/${REPO}`,
    "_14ce95d9018c7e3884d1aeff4ac897d183a657d6e0c92dcfb4458c29d8c494f5",
    `{"name":"idea/Two","commit_id":"${SECOND}"}`,
  ],
  [`branches/${REPO}`, "main", `{"name":"main","commit_id":"${SECOND}"}`],
  [
    `commits/${REPO}`,
    FIRST,
    `{"commit_id":"${FIRST}","repo_id":"66e09ecf-d094-4f31-a83f-3821a157e808","branch":"main","snapshot_id":"86e8726c7217c883b2ca684b0480a93437542e002d68d5860919f56f17fe108b","message":"First","committed_at":"2026-12-19T18:59:14.314000+00:00","parent_commit_id":null,"parent2_commit_id":null,"author":"ada","metadata":{"executable":"[]"},"structured_delta":null,"sem_ver_bump":"minor","breaking_changes":[],"agent_id":"","model_id":"","toolchain_id":"","prompt_hash":"","signature":"","signer_key_id":"","format_version":5,"reviewed_by":[],"test_runs":0}`,
  ],
  [
    `commits/${REPO}`,
    SECOND,
    `{"commit_id":"${SECOND}","repo_id":"66e09ecf-d094-4f31-a83f-3821a157e808","branch":"main","snapshot_id":"c2295ecfecafef242aae1db87d8039ad86f315e9ad90a5bbb56db5ddf4708911","message":"Second","committed_at":"2026-12-19T18:59:15.033001+00:00","parent_commit_id":"${FIRST}","parent2_commit_id":null,"author":"ada","metadata":{"executable":"[\\"a.txt\\"]"},"structured_delta":{"domain":"midi","ops":[{"op":"replace","address":"a.txt","position":null,"old_content_id":"${ONE}","new_content_id":"${TWO}","old_summary":"a.txt (previous)","new_summary":"a.txt (updated)"}],"summary":"1 file modified","sem_ver_bump":"patch","breaking_changes":[]},"sem_ver_bump":"patch","breaking_changes":[],"agent_id":"","model_id":"","toolchain_id":"","prompt_hash":"","signature":"","signer_key_id":"","format_version":5,"reviewed_by":[],"test_runs":0}`,
  ],
  [
    "domains",
    "_1ec90775e5b2ae7b9097ce0b80c302dc89f3258d414f532d171ae54e4e7de1c7",
    `{"author_slug":"ada","slug":"notes","display_name":"Notes","description":"Songs","capabilities":{},"viewer_type":"midi","version":"0.1.0","domain_id":"22b29a58-dad2-428e-988e-b7e2ae1b1216","scoped_id":"@ada/notes","manifest_hash":"44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a","created_at":"2026-12-19T18:59:20.563000+00:00"}`,
  ],
  [
    `releases/${REPO}`,
    "_2485f4d55aae6c5b073114bc4c4b1907c0abae14166281beee7d93f76ebf41fc",
    `{"release_id":"8cb1c6a5-09e6-4701-8d92-7a5fd07840ed","repo_id":"${REPO}","tag":"v1.0.0","semver":{"major":1,"minor":0,"patch":0,"pre":"","build":""},"channel":"stable","commit_id":"${SECOND}","snapshot_id":"c2295ecfecafef242aae1db87d8039ad86f315e9ad90a5bbb56db5ddf4708911","title":"Debut","body":"","changelog":[{"commit_id":"${FIRST}","message":"First","sem_ver_bump":"minor","breaking_changes":[],"author":"ada","committed_at":"2026-12-19T18:59:14.314000+00:00","agent_id":"","model_id":""},{"commit_id":"${SECOND}","message":"Second","sem_ver_bump":"patch","breaking_changes":[],"author":"ada","committed_at":"2026-12-19T18:59:15.033001+00:00","agent_id":"","model_id":""}],"agent_id":"","model_id":"","is_draft":false,"gpg_signature":"","created_at":"2026-12-19T18:59:20.022000+00:00"}`,
  ],
  [
    "repositories",
    REPO,
    `{"repo_id":"${REPO}","owner":"ada","slug":"song","description":"A song","visibility":"private","domain":"midi","default_branch":"main","collaborators":["ben"],"created_at":"2026-12-19T18:59:18.457001+00:00"}`,
  ],
  [`snapshots/${REPO}`, "86e8726c7217c883b2ca684b0480a93437542e002d68d5860919f56f17fe108b", `{\n"a.txt":"${ONE}"}`],
  [`snapshots/${REPO}`, "c2295ecfecafef242aae1db87d8039ad86f315e9ad90a5bbb56db5ddf4708911", `{\n"a.txt":"${TWO}"}`],
  [
    `tags/${REPO}`,
    "_85d5ad4a4a4fb7061b218c1c4aba862c68377e9243b0e238fc9a40acecc9d1f6",
    `{"tag_id":"26b702b8-156a-4737-9178-6557008a1259","tag":"v1","commit_id":"${FIRST}","created_at":"2026-12-19T18:59:14.729000+00:00","message":"Note"}`,
  ],
  [
    "tokens",
    "55f94d542cac69be25c91af81fc706b3e929e28e6437b8b429d6f95fca67f413",
    `{"hash":"55f94d542cac69be25c91af81fc706b3e929e28e6437b8b429d6f95fca67f413","user":"ben","created_at":"2026-12-19T18:59:17.338000+00:00","revoked_at":null}`,
  ],
  [
    "tokens",
    "6d854f19c6420f6342697504e3ba04049758c42fc43f7fc635df56369ee78411",
    `{"hash":"6d854f19c6420f6342697504e3ba04049758c42fc43f7fc635df56369ee78411","user":"ada","created_at":"2026-12-19T18:59:17.338000+00:00","revoked_at":"2026-12-19T19:00:00.000001+00:00"}`,
  ],
];

const newDatabase = usePostgres();

const objectPath = (id: string) => `objects/${id.slice(0, 2)}/${id.slice(2)}`;

async function fillDatabase(connectionString: string): Promise<void> {
  const client = new pg.Client({ connectionString });
  await client.connect();
  await client.query(`CREATE TABLE muse_records_v1 (
    collection text COLLATE "C", key text COLLATE "C", value text NOT NULL, PRIMARY KEY (collection, key))`);
  for (const row of [...RECORDS, ["hub", "folder", `{"id":"${HUB_ID}"}`]]) {
    await client.query("INSERT INTO muse_records_v1 VALUES ($1, $2, $3)", row);
  }
  await client.end();
}

async function storedHub(database?: string) {
  const scenario = await startScenario({ init: false });
  const data = scenario.at("../hub-data");
  data.write({
    "hub.json": `{\n  "version": 1,\n  "id": "${HUB_ID}",\n  "records": "${database ? "postgres" : "disk"}"\n}\n`,
    [`blobs/${REPO}/${objectPath(ONE)}`]: "one\n",
    [`blobs/${REPO}/${objectPath(TWO)}`]: "two\n",
    [`blobs/${REPO}/incoming/v1/${"f".repeat(64)}`]: "the start",
  });
  if (database) await fillDatabase(database);
  else for (const [collection, key, text] of RECORDS) data.write({ [`records/${collection}/${key}.json`]: text });
  const storage = await hubStorage(scenario, database);
  const url = await storage.listen();
  const ben = userIn(scenario, "ben");
  ben
    .at(ben.env.HOME)
    .write({ ".muse/identity.toml": `["${new URL(url).host}"]\ntype = "human"\ntoken = "muse_of-ben"\n` });
  return { admin: storage.admin, url, address: `${url}/ada/song`, ben };
}

test.for(["disk", "PostgreSQL"])("a hub's stored data on %s opens whole", async (kind, context) => {
  const { admin, url, address, ben } = await storedHub(kind === "disk" ? undefined : await newDatabase(context));
  const token = "muse_of-ben";
  expect(await admin.listRepositories()).toMatchObject([
    { repo_id: REPO, owner: "ada", slug: "song", description: "A song", visibility: "private", collaborators: ["ben"] },
  ]);
  expect((await request(`${address}/refs`)).status).toBe(404);
  expect((await request(`${address}/refs`, { token: "muse_revoked" })).status).toBe(401);

  await cloneInto(ben, address);
  expect(await ben.call("plumbing.ls-remote")).toEqual({
    repo_id: REPO,
    domain: "midi",
    default_branch: "main",
    branches: { main: SECOND, "idea/Two": SECOND },
  });
  expect(await ben.call("log")).toMatchObject([
    { commit_id: SECOND, message: "Second", author: "ada" },
    { commit_id: FIRST, message: "First" },
  ]);
  expect(ben.files()).toEqual({ "a.txt": "two\n" });
  expect(statSync(ben.path("a.txt")).mode & 0o100).toBe(0o100);
  expect(ben.read(`.muse/${objectPath(ONE)}`)).toBe("one\n");
  expect(await ben.call("tag.list")).toMatchObject([{ name: "v1", commit_id: FIRST, message: "Note" }]);
  expect(await ben.call("release.remote-list", { remote: "origin" })).toMatchObject([
    { tag: "v1.0.0", title: "Debut", commit_id: SECOND, changelog: [{ message: "First" }, { message: "Second" }] },
  ]);
  expect((await request(`${url}/api/v1/domains/@ada/notes`)).value).toMatchObject({ display_name: "Notes" });
  const filter = { method: "POST", token, body: { object_ids: [ONE] } };
  expect((await request(`${address}/filter-objects`, filter)).value).toEqual({
    missing: [],
    offsets: { ["f".repeat(64)]: 9 },
  });

  // Lists find a record under any key, so only a change shows that each name still leads to its own.
  await ben.call("release.remote-delete", { remote: "origin", tag: "v1.0.0" });
  for (const branch of ["idea/Two", "v1"]) await ben.call("push", { branch, delete: true });
  const third = await ben.commit({ "a.txt": "three\n" });
  await ben.call("push");
  expect((await ben.call("plumbing.ls-remote")).branches).toEqual({ main: third });
  expect((await request(`${address}/tags`, { token })).value).toEqual({ tags: [] });
});

/** A clone that has one blob, and half of the other. */
function unfinishedClone(url: string) {
  return {
    ".muse/cloning.json": `{\n  "version": 1,\n  "url": "${url}"\n}\n`,
    ".muse/repo.json": `{"repo_id":"${REPO}","schema_version":"0.1.5","domain":"midi"}`,
    ".muse/HEAD": "ref: refs/heads/main\n",
    [`.muse/${objectPath(ONE)}`]: "one\n",
    [`.muse/incoming/v1/${TWO}`]: "tw",
  };
}

test("a stored unfinished clone carries on from the byte where it stopped", async () => {
  const { address, ben } = await storedHub();
  ben.write(unfinishedClone(address));
  expect(await ben.refusal("clone", { url: `${address}-2`, directory: "." })).toBe("folder-not-empty");
  expect(await ben.call("clone", { url: address, directory: "." })).toMatchObject({ objects: 1, bytes: 2 });
  expect(ben.files()).toEqual({ "a.txt": "two\n" });
  expect([ben.read(".muse/cloning.json"), ben.read(`.muse/incoming/v1/${TWO}`)]).toEqual([null, null]);
});

test("a commit in an unfinished clone is kept when the clone carries on", async () => {
  const { address, ben } = await storedHub();
  ben.write(unfinishedClone(address));
  const mine = await ben.commit({ "a.txt": "mine\n" });
  expect((await ben.muse("clone", address, ".")).stderr).toContain("origin/main was fetched and not checked out");
  expect(await ben.call("status")).toMatchObject({ head: mine, clean: true, ahead: 1, behind: 2 });
});

test("a stored note of shared tags keeps a deleted tag away", async () => {
  const { address, ben } = await storedHub();
  await ben.call("init");
  const note = `{"version":1,"url":"${address}","tags":["${FIRST} 2026-12-19T18:59:14.729000+00:00 v1"]}`;
  ben.write({ [`.muse/shared-tags/${hash("sha256", address)}.json`]: note });
  expect((await ben.call("fetch", { remote: address })).remotes).toMatchObject([{ commits: 2, tags: [] }]);
});
