import { expect, onTestFinished, test, vi } from "vitest";
import { ConcurrencyLimiter } from "../../src/daemon/threads/concurrency-limiter.ts";

test("further work starts only beside slow work, and never more than the most", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const slots = new ConcurrencyLimiter({ quick: 2, most: 3 });
  const running = new Map();
  for (const name of "abcde") void slots.run(() => new Promise((end) => running.set(name, end)));
  const after = async (milliseconds) =>
    (await vi.advanceTimersByTimeAsync(milliseconds)) && [...running.keys()].join("");
  expect(await after(100)).toBe("ab");
  expect(await after(10_000)).toBe("abc");
  running.get("b")();
  expect(await after(1)).toBe("abcd");
});
