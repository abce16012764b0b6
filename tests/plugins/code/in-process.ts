import { expect } from "vitest";
import { codePlugin } from "../../../src/plugins/code/plugin.ts";

export const read = (path, content) => codePlugin.deserialize(Buffer.from(content), path);

export function replaced(text: string, from: string, to: string): string {
  expect(text).toContain(from);
  return text.replace(from, () => to);
}

/** `bytes` is null where the file is left to the line merge. */
export async function merge(path, base, ours, theirs, { choices = [], strategies = {} } = {}) {
  const states = await Promise.all(
    [base, ours, theirs].map((content) => (content === null ? null : read(path, content))),
  );
  const options = { path, choices: new Map(choices), strategyFor: (dimension) => strategies[dimension] ?? "auto" };
  const { state, clashes } = await codePlugin.merge(...states, options);
  const bytes = state && Buffer.from(codePlugin.serialize(state));
  return {
    bytes,
    text: bytes?.toString() ?? null,
    clashes,
    told: clashes.map((one) => `${one.address}: ${one.description}`),
  };
}
