import { createInterface } from "node:readline";
import type { Cli } from "./cli.ts";
import { escapeControls } from "./style.ts";

let lines: AsyncIterator<string> | undefined;

/** Asks on stderr and reads a line from stdin. Null at the end of input. */
export async function ask(cli: Cli, question: string): Promise<string | null> {
  lines ??= createInterface({ input: cli.local.stdin })[Symbol.asyncIterator]();
  await cli.output.writeBytes(2, `${escapeControls(question)} `);
  const line = await lines.next();
  return line.done ? null : line.value.trim();
}

export async function confirm(cli: Cli, question: string): Promise<boolean> {
  return /^y(es)?$/i.test((await ask(cli, `${question} [y/N]`)) ?? "");
}
