import { createInterface } from "node:readline";
import { writeBytes } from "./output.ts";
import { defuse } from "./style.ts";

let lines: AsyncIterator<string> | undefined;

/** Asks on stderr and reads a line from stdin. Null at the end of input. */
export async function ask(question: string): Promise<string | null> {
  writeBytes(2, `${defuse(question)} `);
  lines ??= createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  const line = await lines.next();
  return line.done ? null : line.value.trim();
}

export async function confirm(question: string): Promise<boolean> {
  return /^y(es)?$/i.test((await ask(`${question} [y/N]`)) ?? "");
}
