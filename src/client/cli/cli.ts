import type { MethodName, Params, Result } from "../../rpc/methods/index.ts";
import { isRecord, RpcError } from "../../rpc/protocol.ts";
import { dialBare } from "../connection/bare-pipe.ts";
import { Client } from "../connection/client.ts";
import type { CallOptions } from "../connection/connection.ts";
import { isTerminal, page, printError, writeBytes } from "./output.ts";
import { ProgressBar } from "./progress.ts";
import { yellow } from "./style.ts";

/** Lines to print. Nested lists are flattened and anything false is left out, so that parts can be conditional. */
export type Lines = string | false | null | undefined | readonly Lines[];

export function flatten(lines: Lines, flat: string[] = []): string[] {
  if (typeof lines === "string") flat.push(lines);
  else if (lines) for (const part of lines) flatten(part, flat);
  return flat;
}

/** What a command has to work with. */
export class Cli {
  exitCode = 0;
  #client: Client | undefined;
  readonly #lastWarnings: string[] = [];

  constructor(
    readonly cwd: string,
    readonly json: boolean,
  ) {}

  get client(): Client {
    this.#client ??= new Client({ interactive: isTerminal(0) && isTerminal(1) }, dialBare);
    return this.#client;
  }

  /** Calls the daemon from this folder, with a progress bar, warnings on stderr, and Ctrl-C to cancel. */
  async call<Name extends MethodName>(
    method: Name,
    params: Params<Name>,
    options: CallOptions = {},
  ): Promise<Result<Name>> {
    const abort = new AbortController();
    const bar = isTerminal(2) ? new ProgressBar() : undefined;
    // A second Ctrl-C finds no handler, and ends the process.
    const interrupt = () => abort.abort();
    process.once("SIGINT", interrupt);
    let warned: unknown;
    try {
      const all = { signal: abort.signal, onProgress: bar?.show.bind(bar), ...options };
      const result = await this.client.call(method, { ...params, cwd: this.cwd }, all);
      warned = result;
      return result;
    } catch (error) {
      warned = error instanceof RpcError ? error.data : undefined;
      throw error;
    } finally {
      process.off("SIGINT", interrupt);
      bar?.clear();
      if (isRecord(warned) && Array.isArray(warned.warnings))
        for (const warning of warned.warnings) this.warn(String(warning));
    }
  }

  /** Prints a result: as JSON if that was asked for, and otherwise as `render` words it. */
  show<Shown>(result: Shown, render: (result: Shown) => Lines, options?: { readonly verbatim?: boolean }): void {
    if (this.json) writeBytes(1, `${toJson(result)}\n`);
    else this.print(render(result), options);
  }

  /** `verbatim` lets control characters through to a pipe, where the text is data, such as a patch. */
  print(lines: Lines, options?: { readonly verbatim?: boolean }): void {
    const all = flatten(lines);
    if (all.length > 0) page(`${all.join("\n")}\n`, options?.verbatim === true);
  }

  warn(message: string): void {
    printError(`${yellow("warning:")} ${message}`);
  }

  /** For a warning about long output, above which it would scroll out of sight. */
  warnAtEnd(message: string): void {
    this.#lastWarnings.push(message);
  }

  async finish(): Promise<void> {
    for (const message of this.#lastWarnings) this.warn(message);
    // A private daemon still has its index to save.
    if (this.#client?.isPrivate) await this.#client.close();
  }
}

/** JSON leaves the upper control characters as they are, and some terminals act on them. */
function toJson(value: unknown): string {
  return JSON.stringify(value, null, 2).replace(
    /[\x7f-\x9f]/g,
    (character) => `\\u00${character.charCodeAt(0).toString(16)}`,
  );
}
