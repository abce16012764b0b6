import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Midi } from "@tonejs/midi";
import { expect, onTestFinished } from "vitest";
import { Client } from "../../src/client/connection/client.ts";
import { decodeBody, encodeMsgpack, MSGPACK_TYPE } from "../../src/core/transfer/wire/msgpack.ts";
import { administer } from "../../src/hub/admin.ts";
import { serve } from "../../src/hub/serve.ts";
import { MUSE } from "./sandbox.ts";
import { Scenario } from "./scenario.ts";

/** Another user of the same daemon, in an empty folder, with a HOME and so tokens of their own. */
export function userIn(scenario: Scenario, name: string, extra = {}): Scenario {
  const env = { ...scenario.env, HOME: join(scenario.sandbox, `home-${name}`), USER: name, ...extra };
  mkdirSync(env.HOME, { recursive: true });
  const client = new Client({ env });
  onTestFinished(() => client.close());
  return new Scenario(scenario.sandbox, env, client, scenario.sandbox).at(name);
}

/** One request as another program would make it. `body` is sent as msgpack, unless it is bytes already. */
export async function request(url: string, { method = "GET", token = null, body = undefined, headers = {} } = {}) {
  const reply = await fetch(url, {
    method,
    redirect: "manual",
    body: body === undefined || Buffer.isBuffer(body) ? body : encodeMsgpack(body),
    headers: {
      accept: MSGPACK_TYPE,
      ...(body && { "content-type": MSGPACK_TYPE }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...headers,
    },
  });
  const bytes = Buffer.from(await reply.arrayBuffer());
  const type = reply.headers.get("content-type") ?? "";
  const value = /json|msgpack/.test(type) ? decodeBody(bytes, type) : bytes.toString();
  return { status: reply.status, headers: reply.headers, value };
}

/** A hub's storage, which hubs can be started on in this process or in one of their own. */
export async function hubStorage(scenario: Scenario, database?: string) {
  const place = { data: join(scenario.sandbox, "hub-data"), database };
  const admin = await administer(place);
  onTestFinished(() => admin.close());
  const tokenFor = async (name: string) => (await admin.createToken(name)).token;
  return {
    ...place,
    admin,
    tokenFor,
    async listen(options = {}) {
      const { url, stop } = await serve({ ...place, host: "127.0.0.1", port: 0, ...options });
      onTestFinished(stop);
      return url;
    },
    async spawn() {
      const flags = ["--data", place.data, "--port", "0", ...(database ? ["--database", database] : [])];
      const stdio = ["ignore", "pipe", "inherit"];
      const child = spawn(process.execPath, [MUSE, "hub", "serve", ...flags], { env: scenario.env, stdio });
      const exited = once(child, "exit");
      const end = async (signal: string) => child.kill(signal) && (await exited)[0];
      onTestFinished(() => end("SIGKILL"));
      const [url] = await Promise.race([once(createInterface({ input: child.stdout }), "line"), exited]);
      expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
      return { url, end };
    },
    /** A user who is logged in at these addresses. */
    async member(name: string, ...urls: string[]) {
      const user = userIn(scenario, name);
      const token = await tokenFor(name);
      for (const hub of urls) await user.call("auth.login", { hub, token });
      return Object.assign(user, { token });
    },
  };
}

/** Makes the folder a repository with one commit, and pushes it. */
export async function publish(user: Scenario, url: string, files, domain = "midi"): Promise<string> {
  await user.call("init", { domain });
  const id = await user.commit(files, "First");
  await user.call("remote.add", { name: "origin", url });
  await user.call("push", { set_upstream: true });
  return id;
}

export async function cloneInto(user: Scenario, url: string, params = {}): Promise<Scenario> {
  await user.call("clone", { url, directory: ".", ...params });
  return user;
}

/** One track, with a note on each beat. */
export function song(...pitches: number[]): Uint8Array {
  const midi = new Midi();
  const track = midi.addTrack();
  for (const [beat, pitch] of pitches.entries()) track.addNote({ midi: pitch, ticks: beat * 480, durationTicks: 240 });
  return midi.toArray();
}

export const pitchesIn = (bytes: Uint8Array) =>
  new Midi(bytes).tracks.flatMap(({ notes }) => notes.map(({ midi }) => midi));

/** Two users change different notes of one song, and must end with the same file, holding both changes. */
export async function editOneSongApart(alice: Scenario, bob: Scenario, url: string): Promise<void> {
  await publish(alice, url, { "song.mid": song(60, 62, 64, 65), "empty.txt": "" });
  await cloneInto(bob, url);
  await alice.commit({ "song.mid": song(48, 62, 64, 65) }, "Lower the first note");
  await bob.commit({ "song.mid": song(60, 62, 64, 77) }, "Raise the last note");
  expect(await alice.call("status")).toMatchObject({ ahead: 1, behind: 0 });
  expect(await alice.call("push")).toMatchObject({ status: "fast_forward", commits: 1, objects: 1 });
  expect(await bob.refusal("push")).toBe("non-fast-forward");
  await bob.call("fetch");
  expect(await bob.call("prompt")).toMatchObject({ ahead: 1, behind: 1 });
  expect(await bob.call("pull")).toMatchObject({ status: "merged", message: "Merge origin/main into main" });
  await bob.call("push");
  expect(await alice.call("pull")).toMatchObject({ status: "fast_forward" });

  expect(alice.bytes("song.mid")).toEqual(bob.bytes("song.mid"));
  expect(pitchesIn(alice.bytes("song.mid"))).toEqual([48, 62, 64, 77]);
  expect(bob.read("empty.txt")).toBe("");
  for (const user of [alice, bob])
    expect(await user.call("status")).toMatchObject({ clean: true, ahead: 0, behind: 0 });
}

/** A tag that is moved moves for both users, and one that either side deletes does not come back unasked. */
export async function shareTags(alice: Scenario, bob: Scenario, url: string): Promise<void> {
  const tagsOf = async (user) => (await user.call("tag.list")).map(({ name, commit_id }) => [name, commit_id]);
  const fetch = async (user, params = {}) => (await user.call("fetch", params)).remotes[0];
  const first = await publish(alice, url, { a: "1" });
  for (const name of ["v1", "wrong: a..b"]) await alice.call("tag", { name });
  await alice.call("push");
  await cloneInto(bob, url);

  await bob.call("tag.delete", { name: "v1" });
  expect(await fetch(bob)).toMatchObject({ tags: [] });
  expect(await bob.call("push")).toMatchObject({ removed_tags: [] });
  expect(await fetch(bob, { tags: true })).toMatchObject({ tags: ["v1"] });

  const second = await alice.commit({ a: "2" });
  await alice.call("tag", { name: "v1", force: true });
  expect(await alice.call("push")).toMatchObject({ tags: ["v1"], removed_tags: ["v1"] });
  await bob.call("push", { branch: "main:side" });
  expect(await fetch(bob)).toMatchObject({ tags: ["v1"], removed_tags: ["v1"] });

  const deletion = { branch: "wrong: a..b", delete: true };
  await alice.call("push", { ...deletion, dry_run: true });
  expect(await alice.call("push", deletion)).toMatchObject({ branch: null, removed_tags: ["wrong: a..b"] });
  for (const user of [alice, bob]) {
    await user.call("pull");
    expect(await user.call("push")).toMatchObject({ tags: [] });
    expect(await tagsOf(user)).toEqual([
      ["v1", second],
      ["wrong: a..b", first],
    ]);
  }
  expect(await alice.refusal("push", deletion)).toBe("unknown-branch");
  expect(await bob.call("push", { tags: true })).toMatchObject({ tags: ["wrong: a..b"] });
}
