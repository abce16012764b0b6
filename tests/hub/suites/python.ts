import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { EMPTY_ID } from "../../../src/core/model/ids.ts";
import { decodeBody } from "../../../src/core/transfer/wire/msgpack.ts";
import { cloneInto, request } from "../../support/hub.ts";
import { needCorpus } from "../../support/needs.ts";

const EXACT_FIELDS = [
  ...["ok", "remote_head", "branch_heads", "default_branch", "ack", "common_base", "ready"],
  ...["inline", "stored", "retracted", "scoped_id", "manifest_hash"],
];

/** What matters in a reply: not the ids and times that a hub makes up, nor whether it mentions the empty blob. */
function essence(reply) {
  return {
    ...Object.fromEntries(EXACT_FIELDS.map((field) => [field, reply[field]])),
    missing: reply.missing?.filter((id) => id !== EMPTY_ID),
    commits: reply.commits?.map(({ repo_id: _, author: __, ...commit }) => commit),
    snapshots: reply.snapshots?.map(({ snapshot_id, manifest }) => [snapshot_id, manifest]).sort(),
    objects: reply.objects
      ?.flatMap(({ object_id, content }) =>
        object_id === EMPTY_ID ? [] : `${object_id} ${Buffer.from(content).toString("hex")}`,
      )
      .sort(),
    releases: reply.releases?.map(({ tag, title, body, semver, commit_id, changelog }) => [
      tag,
      title,
      body,
      semver,
      commit_id,
      changelog.map(({ message }) => message),
    ]),
  };
}

export function pythonTests(hubTest) {
  hubTest("the requests recorded from Python Muse get the answers that it needs", async ({ storage, url, context }) => {
    const folder = needCorpus(context, "wire");
    const tokens = {
      "Bearer dummy-token-owner": await storage.tokenFor("alice"),
      "Bearer dummy-token-other": await storage.tokenFor("bob"),
      "Bearer dummy-token-expired": "expired",
    };
    for (const slug of ["demo", "tiny", "big"])
      await storage.admin.createRepository(`alice/${slug}`, { visibility: "public" });
    await storage.admin.createRepository("alice/secret", {});
    const files = readdirSync(folder).filter((name) => name.endsWith(".json"));
    expect(files).toHaveLength(11);
    for (const file of files.sort()) {
      const { steps } = JSON.parse(readFileSync(`${folder}/${file}`, "utf8"));
      for (const { request: sent, mock_reply: recorded } of steps.flatMap(({ exchanges }) => exchanges)) {
        const { Accept: accept = "*/*", "Content-Type": type, Authorization } = sent.headers;
        const reply = await request(url + sent.path, {
          method: sent.method,
          token: tokens[Authorization],
          body: sent.body_base64 ? Buffer.from(sent.body_base64, "base64") : undefined,
          headers: { accept, ...(type && { "content-type": type }) },
        });
        const where = `${file}: ${sent.method} ${sent.path}`;
        expect(reply.status, where).toBe(recorded.status);
        if (reply.status >= 400) continue;
        // Python reads every reply from a repository's route as msgpack.
        expect(reply.headers.get("content-type"), where).toMatch(sent.path.startsWith("/api/") ? "json" : "msgpack");
        const expected = decodeBody(Buffer.from(recorded.body_base64, "base64"), recorded.headers["Content-Type"]);
        expect(essence(reply.value), where).toEqual(essence(expected));
      }
    }
    const copy = await cloneInto(await storage.member("carol"), `${url}/alice/demo`);
    expect(await copy.messages()).toEqual(["diverged", "add calc ♪", "first"]);
    expect(await copy.call("prompt")).toMatchObject({ domain: "code", dirty: 0 });
  });
}
