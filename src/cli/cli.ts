import { isPlainObject } from "../common/plain-object.ts";
import type { CallOptions } from "../rpc/call-options.ts";
import type { MethodName, Params, Result } from "../rpc/methods/index.ts";
import { RpcError } from "../rpc/protocol.ts";
import type { Host, LocalProcess } from "./host.ts";
import { Output } from "./output.ts";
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
  readonly output: Output;
  readonly #lastWarnings: string[] = [];

  constructor(
    private readonly host: Host,
    readonly cwd: string,
    readonly json: boolean,
  ) {
    this.output = new Output(host);
  }

  get env(): Host["env"] {
    return this.host.env;
  }

  get zone(): Host["zone"] {
    return this.host.zone;
  }

  /** The same `Cli`, for calls that run in another folder. */
  at(cwd: string): Cli {
    return new Cli(this.host, cwd, this.json);
  }

  /** The user's own process. Only a command that declares `inClient` may use it. */
  get local(): LocalProcess {
    if (this.host.local === null) throw new Error("This command needs the client, and did not say so.");
    return this.host.local;
  }

  /** Calls a method from this folder, without showing progress or warnings. */
  async callQuietly<Name extends MethodName>(
    method: Name,
    params: Params<Name>,
    options: CallOptions = {},
  ): Promise<Result<Name>> {
    // The daemon's handlers are checked against the same declaration.
    return (await this.host.call(method, { ...params, cwd: this.cwd }, options)) as Result<Name>;
  }

  /** Calls a method from this folder, with a progress bar, and warnings on stderr. */
  async call<Name extends MethodName>(
    method: Name,
    params: Params<Name>,
    options: CallOptions = {},
  ): Promise<Result<Name>> {
    const bar = this.output.terminal.stderr ? new ProgressBar(this.output) : undefined;
    let warned: unknown;
    try {
      const result = await this.callQuietly(method, params, { onProgress: bar?.show.bind(bar), ...options });
      warned = result;
      return result;
    } catch (error) {
      warned = error instanceof RpcError ? error.data : undefined;
      throw error;
    } finally {
      bar?.clear();
      if (isPlainObject(warned) && Array.isArray(warned.warnings))
        for (const warning of warned.warnings) this.warn(String(warning));
    }
  }

  /** Prints a result as JSON if that was asked for, and otherwise as the text that `render` returns. */
  show<Shown>(result: Shown, render: (result: Shown) => Lines, options?: { readonly verbatim?: boolean }): void {
    if (this.json) void this.output.writeBytes(1, `${toJson(result)}\n`);
    else this.print(render(result), options);
  }

  /** `verbatim` lets control characters through to a pipe, where the text is data, such as a patch. */
  print(lines: Lines, options?: { readonly verbatim?: boolean }): void {
    const all = flatten(lines);
    if (all.length > 0) this.output.page(`${all.join("\n")}\n`, options?.verbatim === true);
  }

  warn(message: string): void {
    this.output.printError(`${yellow("warning:")} ${message}`);
  }

  /** Prints a warning after the output. Above long output it would scroll out of sight. */
  warnAtEnd(message: string): void {
    this.#lastWarnings.push(message);
  }

  finish(): void {
    for (const message of this.#lastWarnings) this.warn(message);
  }
}

/** `JSON.stringify` does not escape the C1 control characters, and some terminals act on them. */
function toJson(value: unknown): string {
  return JSON.stringify(value, null, 2).replace(
    /[\x7f-\x9f]/g,
    (character) => `\\u00${character.charCodeAt(0).toString(16)}`,
  );
}
