import { isPlainObject } from "../common/plain-object.ts";
import type { ErrorFacts } from "../core/errors.ts";

export type { Progress } from "../core/task.ts";

export const PROTOCOL = 1;
export const MAX_REQUEST_BYTES = 16 << 20;
export const MAX_BATCH = 256;
export const MAX_NESTING = 64;
/** The most bytes that one `$/output` or `$/write` carries. */
export const OUTPUT_CHUNK_BYTES = 192 << 10;

export interface Build {
  readonly version: string;
  readonly time: number;
}

/** Only a newer build replaces a daemon, so two installed versions never evict each other in turn. */
export function isNewer(build: Build, than: Build): boolean {
  if (build.version === than.version) return build.time > than.time;
  return build.version.localeCompare(than.version, "en", { numeric: true }) > 0;
}

const NUMBERS: Readonly<Record<string, number>> = {
  "parse-error": -32700,
  "invalid-request": -32600,
  "message-too-large": -32600,
  "method-not-found": -32601,
  "invalid-params": -32602,
  internal: -32603,
  cancelled: -32800,
};

export function errorResponse(
  id: string | number | null,
  { code, message, hints = [], data, exitCode = 1 }: ErrorFacts,
) {
  const error = { code: NUMBERS[code] ?? -32000, message, data: { ...data, code, hints, exit_code: exitCode } };
  return { jsonrpc: "2.0" as const, id, error };
}

/** A failure as a client sees it, whether the daemon reported it or the client met it itself. */
export class RpcError extends Error {
  /** Stable, for programs. */
  readonly code: string;
  readonly hints: readonly string[];
  readonly data: Readonly<Record<string, unknown>>;
  readonly exitCode: 1 | 3;

  constructor({ code, message, hints = [], data = {}, exitCode = 1 }: ErrorFacts) {
    super(message);
    this.name = "RpcError";
    this.code = code;
    this.hints = hints;
    this.data = data;
    this.exitCode = exitCode;
  }

  static from(error: Record<string, unknown>): RpcError {
    const data = isPlainObject(error.data) ? error.data : {};
    return new RpcError({
      code: String(data.code ?? "internal"),
      message: String(error.message),
      hints: Array.isArray(data.hints) ? data.hints.map(String) : [],
      data,
      exitCode: data.exit_code === 1 ? 1 : 3,
    });
  }
}
