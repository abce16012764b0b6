import fc from "fast-check";
import { expect, test } from "vitest";
import { FrameReader, frame } from "../../src/rpc/framing.ts";
import { socketPath } from "../../src/rpc/locations.ts";
import { isNewer } from "../../src/rpc/protocol.ts";

test("messages come through whole, wherever the stream is cut", () => {
  const messages = fc.array(
    fc.string({ unit: "grapheme" }).map((text) => JSON.stringify({ text })),
    { minLength: 1 },
  );
  const property = fc.property(
    messages,
    fc.constantFrom("lines", "headers"),
    fc.integer({ min: 1, max: 50 }),
    (sent, framing, size) => {
      const bytes = Buffer.from(sent.map((message) => frame(message, framing)).join(""));
      const reader = new FrameReader(1000);
      const received = [];
      for (let at = 0; at < bytes.length; at += size) received.push(...reader.push(bytes.subarray(at, at + size)));
      expect(received).toEqual(sent);
    },
  );
  fc.assert(property, { seed: 1 });
});

test.each([
  ["x".repeat(101), "larger than the limit"],
  ["Content-Length: 101\r\n\r\n", "larger than the limit"],
  ["Content-Type: text\r\n\r\n", "no Content-Length"],
  [`Content-Length: ${"1".repeat(2000)}`, "no Content-Length"],
])("bad frame %# is refused before its end", (text, message) => {
  expect(() => [...new FrameReader(100).push(Buffer.from(text))]).toThrow(message);
});

test("the socket is the user's own, and short enough to bind", () => {
  const own = `/tmp/muse-${process.geteuid()}`;
  expect(socketPath({})).toBe(`${own}/daemon.sock`);
  expect(socketPath({ XDG_RUNTIME_DIR: "/no/such/folder" })).toBe(`${own}/daemon.sock`);
  const [a, b] = ["a", "b"].map((name) => socketPath({ MUSE_SOCKET: `/${"é".repeat(60)}/${name}` }));
  expect(a).toMatch(new RegExp(`^${own}/\\d+\\.sock$`));
  expect(a).not.toBe(b);
});

test("of two builds, only one is the newer", () => {
  const [old, rebuilt, next] = [
    { version: "0.9.0", time: 2 },
    { version: "0.9.0", time: 3 },
    { version: "0.10.0", time: 1 },
  ];
  expect([
    isNewer(rebuilt, old),
    isNewer(next, rebuilt),
    isNewer(old, rebuilt),
    isNewer(rebuilt, next),
    isNewer(old, old),
  ]).toEqual([true, true, false, false, false]);
});
