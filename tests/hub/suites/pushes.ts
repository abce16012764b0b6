import { expect } from "vitest";
import { hashOf } from "../../../src/core/model/ids.ts";
import { FRAMES_TYPE, frame } from "../../../src/core/transfer/wire/frames.ts";
import { bundleOf } from "../../support/forged-history.ts";
import { cloneInto, publish, request } from "../../support/hub.ts";

export function pushTests(hubTest) {
  hubTest("a push is checked for hashes, paths, completeness and ancestry", async ({ storage, url }) => {
    const token = await storage.tokenFor("alice");
    const post = async (route: string, body, headers = {}) =>
      (await request(`${url}/alice/demo/${route}`, { method: "POST", token, body, headers })).status;
    const push = (bundle, rest = {}) => post("push", { bundle, branch: "main", ...rest });
    const first = bundleOf({ a: "1" });
    expect(await push(first)).toBe(200);
    const next = bundleOf({ a: "2" }, [first.id]);
    const elsewhere = bundleOf({ a: "only in another repository" }, [first.id]);
    await request(`${url}/alice/other/push/objects`, { method: "POST", token, body: elsewhere });
    const refused = {
      "a wrong blob": { ...next, objects: [{ ...next.objects[0], content: Buffer.from("3") }] },
      "a wrong commit": { ...next, commits: [{ ...next.commits[0], message: "other" }] },
      "a wrong snapshot": { ...next, snapshots: [{ ...next.snapshots[0], manifest: first.snapshots[0].manifest }] },
      "no blob": { ...elsewhere, objects: [] },
      "no snapshot": { ...next, snapshots: [] },
      "no parent": bundleOf({ a: "2" }, [hashOf("unknown")]),
      "no second parent": bundleOf({ a: "2" }, [first.id, hashOf("unknown")]),
      "a path that leads out": bundleOf({ "../a": "2" }, [first.id]),
      "a path into .muse": bundleOf({ "x/.Muse/HEAD": "2" }, [first.id]),
      "a file that is a folder": bundleOf({ a: "1", "a/b": "2" }, [first.id]),
    };
    for (const [fault, bundle] of Object.entries(refused)) expect(await push(bundle, { force: true }), fault).toBe(422);
    for (const branch of ["../x", "main/x", "a\0b"]) expect(await push(next, { branch }), branch).toBe(422);
    expect(await push(bundleOf({ a: "unrelated" }))).toBe(409);
    expect(await post("refs", { branch: "main", from: elsewhere.id, to: next.id, force: true })).toBe(409);
    expect(await post("refs", { branch: "main", from: first.id, to: elsewhere.id, force: true })).toBe(422);
    expect(await post("push", Buffer.from([0xc1]))).toBe(400);

    const frames = (route: string, ...parts) =>
      post(`stream/${route}`, Buffer.concat(parts), { "content-type": FRAMES_TYPE });
    for (const size of [1, 2 << 20]) {
      expect(await frames("put-objects", frame({ id: hashOf("x"), size, offset: 0 }), Buffer.alloc(size))).toBe(422);
    }
    const step = (changes) => frame({ commit: elsewhere.commits[0], changes });
    expect(await frames("put-history", step([]))).toBe(422);
    expect(await frames("put-history", step(Object.entries(elsewhere.snapshots[0].manifest)))).toBe(422);
    expect((await request(`${url}/alice/demo/refs`, { token })).value.branch_heads).toEqual({ main: first.id });

    // Python leaves out commits that the hub has on another branch, so ancestry has to look into the store.
    expect(await push(next, { branch: "side" })).toBe(200);
    expect(await push(bundleOf({ a: "3" }, [next.id]))).toBe(200);
  });

  hubTest("twenty simultaneous pushes through two processes lose no acknowledged commit", async ({ storage }) => {
    const hubs = await Promise.all([storage.spawn(), storage.spawn()]);
    const urls = hubs.map(({ url }) => url);
    const alice = await storage.member("alice", ...urls);
    const first = await publish(alice, `${urls[0]}/alice/demo`, { a: "1" });
    const { token } = alice;
    // Each keeps building on the newest head until its commit is accepted, as a user who pulls and pushes would.
    const pusher = async (_, at: number) => {
      const repo = `${urls[at % 2]}/alice/demo`;
      for (let head = first; ; head = (await request(`${repo}/refs`, { token })).value.branch_heads.main) {
        const bundle = bundleOf({ a: `from ${at}` }, [head], `Push ${at}`);
        const { status } = await request(`${repo}/push`, { method: "POST", token, body: { bundle, branch: "main" } });
        if (status === 200) return bundle.id;
        expect(status).toBe(409);
      }
    };
    const acknowledged = await Promise.all(Array.from({ length: 20 }, pusher));
    const copy = await cloneInto(alice.at("../copy"), `${urls[1]}/alice/demo`);
    expect((await copy.call("log")).map(({ commit_id }) => commit_id).sort()).toEqual([first, ...acknowledged].sort());

    // The same race through our own client: of rivals for one head, exactly one is told that it won.
    const base = await copy.head();
    const rivals = [];
    for (let at = 0; at < 6; at++) {
      rivals.push(await copy.commit({ a: `rival ${at}` }));
      await copy.call("reset", { ref: base, hard: true });
    }
    const push = (id: string, at: number) =>
      copy.call("push", { remote: `${urls[at % 2]}/alice/demo`, branch: `${id}:main` });
    const outcomes = await Promise.all(
      rivals.map((id, at) =>
        push(id, at).then(
          ({ to }) => to,
          ({ code }) => code,
        ),
      ),
    );
    const { branches } = await copy.call("plumbing.ls-remote");
    expect(outcomes.filter((outcome) => outcome !== "non-fast-forward")).toEqual([branches.main]);
    expect(await hubs[0].end("SIGTERM")).toBe(0);
  });
}
