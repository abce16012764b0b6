import { existsSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { filesBelow } from "../../../src/core/disk/files.ts";
import { administer } from "../../../src/hub/admin.ts";
import { cloneInto, editOneSongApart, publish, request, shareTags, song } from "../../support/hub.ts";

const MARKUP = `<script>alert(1)</script><img src=x onerror="alert('&')">`;

export function sharingTests(hubTest) {
  hubTest("two users edit one song apart, and end with the same file", async ({ storage, url }) => {
    await storage.admin.createRepository("alice/song", {});
    await storage.admin.setCollaborator("alice/song", "bob", true);
    await editOneSongApart(await storage.member("alice", url), await storage.member("bob", url), `${url}/alice/song`);
  });

  hubTest("tags can be moved and deleted", async ({ storage, url }) => {
    const alice = await storage.member("alice", url);
    await shareTags(alice, alice.at("../copy"), `${url}/alice/song`);
  });

  hubTest("the default branch can be changed, and the old one then deleted", async ({ storage, url }) => {
    const alice = await storage.member("alice", url);
    await publish(alice, `${url}/alice/song`, { a: "1" });
    await expect(storage.admin.setDefaultBranch("alice/song", "trunk")).rejects.toThrow("has no branch");
    await alice.call("push", { branch: "main:trunk" });
    await storage.admin.setDefaultBranch("alice/song", "trunk");
    await alice.call("push", { branch: "main", delete: true });
    await alice.call("push", { branch: "main:side" });
    expect(await alice.call("plumbing.ls-remote")).toMatchObject({ default_branch: "trunk" });
  });

  hubTest("the first push makes a private repository, with its domain and tags", async ({ storage, url }) => {
    const alice = await storage.member("alice", url);
    const address = `${url}/alice/My_Genes`;
    expect(await alice.call("plumbing.ls-remote", { remote: address })).toMatchObject({ branches: {} });
    expect(await storage.admin.listRepositories()).toEqual([]);
    await alice.call("init", { domain: "genomics", default_branch: "trunk" });
    const head = await alice.commit({ ["__proto__"]: "ACGT\n", "big.bin": Buffer.alloc(3 << 20, 7) });
    await alice.call("tag", { name: "draft", message: "note" });
    expect(await alice.call("push", { remote: address })).toMatchObject({ status: "created", tags: ["draft"] });
    await alice.call("push", { remote: address, branch: "trunk:__proto__" });
    expect(await storage.admin.listRepositories()).toMatchObject([{ slug: "my-genes", visibility: "private" }]);

    const copy = await cloneInto(alice.at("../copy"), address);
    expect(await copy.call("prompt")).toMatchObject({ domain: "genomics", branch: "trunk", dirty: 0 });
    expect(copy.files()).toEqual(alice.files());
    expect(await copy.call("tag.list")).toMatchObject([{ name: "draft", commit_id: head, message: "note" }]);
    expect(await copy.call("push", { branch: "__proto__", delete: true })).toMatchObject({ status: "deleted" });
    expect(await copy.refusal("push", { branch: "trunk", delete: true })).toBe("remote-conflict");
    expect(Object.keys((await copy.call("plumbing.ls-remote")).branches)).toEqual(["trunk"]);
    const bob = await storage.member("bob", url);
    expect(await bob.refusal("clone", { url: address })).toBe("remote-not-found");
  });

  hubTest(
    "the command line manages tokens and repositories beside a running hub",
    async ({ scenario, storage, url }) => {
      const hub = (...args: string[]) =>
        scenario.ok(
          "hub",
          ...args,
          "--data",
          storage.data,
          ...(storage.database ? ["--database", storage.database] : []),
        );
      const token = (await hub("token", "create", "--user", "bob")).trim();
      const status = async (options) => (await request(`${url}/alice/demo/refs`, options)).status;
      await hub("repo", "create", "alice/demo");
      expect(await hub("repo", "collaborator", "alice/demo", "bob")).toBe("alice/demo  private  with bob\n");
      expect([await status({ token }), await status({})]).toEqual([200, 404]);
      await hub("repo", "visibility", "alice/demo", "public");
      await hub("token", "revoke", (await storage.admin.listTokens())[0].id);
      expect([await status({ token }), await status({})]).toEqual([401, 200]);
      const stored = filesBelow(storage.data).map((file) => file + readFileSync(`${storage.data}/${file}`, "utf8"));
      expect(JSON.stringify([stored, await storage.admin.listTokens()])).not.toContain(token);
      const otherKind = storage.database ? [] : ["--database", "postgres://localhost/none?host=/nowhere"];
      expect(await scenario.muse("hub", "token", "list", "--data", storage.data, ...otherKind)).toMatchObject({
        exitCode: 1,
        stderr: expect.stringContaining("keeps its records"),
      });
    },
  );

  hubTest("a folder that is not the hub's is refused, and left as it is", async ({ scenario, storage }) => {
    const { database } = storage;
    const data = scenario.path("typo");
    await expect(administer({ data, database }, { create: false })).rejects.toThrow("There is no hub");
    if (database) await expect(storage.listen({ data })).rejects.toThrow("blobs are not in");
    expect(existsSync(data)).toBe(false);
    scenario.write({ "other/hub.json": '{"version":1,"id":"other","records":"postgres"}' });
    await expect(storage.listen({ data: scenario.path("other") })).rejects.toThrow(
      database ? "blobs are not in" : "keeps its records",
    );
    scenario.write({ "other/hub.json": '{"version":3}' });
    await expect(storage.listen({ data: scenario.path("other") })).rejects.toThrow("a later version");
  });

  hubTest("pages show branches, history and releases, and users' text stays text", async ({ storage, url }) => {
    await storage.admin.createRepository("alice/song", { visibility: "public", description: MARKUP });
    const alice = await storage.member("alice", url);
    await publish(alice, `${url}/alice/song`, { "song.mid": song(60, 62) });
    await alice.call("release.add", { tag: "v1.0.0" });
    await alice.call("config.set", { key: "user.name", value: MARKUP });
    await alice.commit({ "song.mid": song(60, 62, 64), "<img src=y>": "text" }, MARKUP);
    await alice.call("tag", { name: MARKUP, message: MARKUP });
    for (const branch of ["main", 'main:"><img src=z>']) await alice.call("push", { branch });
    await alice.call("release.add", { tag: "v1.1.0+b", title: MARKUP, body: MARKUP });
    await alice.call("release.add", { tag: "v2.0.0", draft: true });
    for (const tag of ["v1.1.0+b", "v2.0.0"]) await alice.call("release.push", { tag });

    const pages = new Map([["/", ""]]);
    for (const path of pages.keys()) {
      const { status, value, headers } = await request(url + path, { headers: { accept: "text/html" } });
      expect([path, status]).toEqual([path, path === "/login" ? 401 : 200]);
      expect(value).not.toMatch(/<(script|img)/);
      expect(headers.get("content-security-policy")).toContain("default-src 'none'");
      pages.set(
        path,
        value.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
      );
      for (const [, link] of value.replaceAll("&#38;", "&").matchAll(/href="([^"]*)"/g))
        if (!pages.has(link)) pages.set(link, "");
    }
    for (const path of ["/", "/alice/song", "/alice/song/commits", "/alice/song/releases"])
      expect(pages.get(path)).toContain(MARKUP);
    const { files } = await alice.call("diff", { from: "HEAD~1", to: "HEAD" });
    const meaning = files.find(({ path }) => path === "song.mid").meaning.summary;
    for (const text of [MARKUP, meaning, "<img src=y>", "Changelog"])
      expect(pages.get("/alice/song/releases/v1.1.0%2Bb")).toContain(text);
    expect(pages.get("/alice/song/releases")).not.toContain("v2.0.0");
    expect((await request(`${url}/alice/song/releases/v2.0.0`)).status).toBe(404);
    const listed = async (user) =>
      (await user.call("release.remote-list", { remote: `${url}/alice/song`, include_drafts: true })).map(
        ({ tag }) => tag,
      );
    expect(await listed(alice)).toEqual(["v2.0.0", "v1.1.0+b"]);
    expect(await listed(await cloneInto(await storage.member("bob", url), `${url}/alice/song`))).toEqual(["v1.1.0+b"]);
  });

  hubTest("a domain is published under its author's name, and found", async ({ storage, url }) => {
    const alice = await storage.member("alice", url);
    await alice.call("init");
    await alice.call("hub.connect", { url });
    const domain = {
      author: "alice",
      slug: "notes",
      name: "Notes",
      description: "Songs by the bar",
      viewer_type: "midi",
    };
    expect(await alice.call("domains.publish", domain)).toMatchObject({ scoped_id: "@alice/notes" });
    expect(await alice.refusal("domains.publish", domain)).toBe("remote-conflict");
    expect(await alice.refusal("domains.publish", { ...domain, author: "bob" })).toBe("forbidden");
    const { capabilities } = (await request(`${url}/api/v1/domains/@alice/notes`)).value;
    expect(capabilities.dimensions.map(({ name }) => name)).toContain("notes");
    expect(await alice.call("domains.search", { query: "BAR" })).toMatchObject({
      total: 1,
      domains: [{ version: "0.1.0" }],
    });
    expect(await alice.call("domains.search", { query: "weather" })).toMatchObject({ total: 0 });
  });
}
