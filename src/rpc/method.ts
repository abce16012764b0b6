import * as z from "zod";

export type Transport = "socket" | "stdio" | "websocket" | "mcp";

/** For a method that stays inside the worktree that `cwd` names. */
export const EVERYWHERE: readonly Transport[] = ["socket", "stdio", "websocket", "mcp"];
/** For one that loads code, touches credentials, or uses paths outside the worktree. */
export const LOCAL_ONLY: readonly Transport[] = ["socket", "stdio"];

/**
 * The one declaration of a method. Validation, the client's types, the OpenRPC document and the reference pages
 * follow from it. The schemas are functions so that the daemon builds only those that are used.
 */
export interface Method<Params extends z.ZodRawShape = z.ZodRawShape, Result extends z.ZodType = z.ZodType> {
  readonly summary: string;
  /** `destructive` is a write that can discard work, which only `undo` brings back. */
  readonly access: "read" | "write" | "destructive";
  readonly transports: readonly Transport[];
  /** For a write that mostly waits, as on a network: other writes to the worktree need not queue behind it. */
  readonly unqueued?: true;
  /** For a method about the daemon or the connection, which takes no `cwd`. */
  readonly global?: true;
  readonly params: () => Params;
  readonly result: () => Result;
}

export function defineMethod<const Declared extends Method>(method: Declared): Declared {
  return method;
}

export type MethodTable = Readonly<Record<string, Method>>;

const absolutePath = z
  .string()
  .max(4096)
  .regex(/^\/[^\0]*$/, "expected an absolute path");

const contextSchema = z.object({
  env: z
    .record(z.string(), z.string())
    .optional()
    .describe("The caller's MUSE_*, HOME, XDG_*, USER, TZ, proxy and CA variables"),
  umask: z.int().min(0).max(0o777).optional(),
  interactive: z.boolean().optional().describe("A person is there, so a merge that reuses a resolution stops for them"),
  build: z
    .object({ version: z.string(), time: z.number() })
    .optional()
    .describe("Makes an older daemon refuse the call"),
  folder: z
    .string()
    .optional()
    .describe("`cwd` as the caller sees it, as DEVICE:INODE; a daemon that sees another refuses"),
  process: z
    .object({
      namespaces: z.string(),
      user_namespace: z.string(),
      groups: z.array(z.number()),
      allowances: z.record(z.string(), z.number()),
    })
    .optional()
    .describe("Makes a daemon with other namespaces or groups, or lower limits, refuse the call"),
  confine: z
    .strictObject({ repositories: z.array(absolutePath).min(1), read_only: z.boolean().optional() })
    .optional()
    .describe("For a call made on an agent's behalf: only the methods offered over MCP, in these worktrees"),
});

export type Context = z.output<typeof contextSchema>;

/** The params that every method takes beside its own. */
export const commonSchema = z.object({
  cwd: absolutePath.optional(),
  context: contextSchema.optional(),
  progress_token: z.union([z.string(), z.number()]).optional().describe("Asks for $/progress notifications"),
});

export type CommonParams = z.output<typeof commonSchema>;

/** Strict, so that a misspelt `dry_run` is an error and not a real run. */
export function paramsSchema(method: Method) {
  return z.strictObject({ ...commonSchema.shape, ...(!method.global && { cwd: absolutePath }), ...method.params() });
}

export type OwnParams<M extends Method> = keyof ReturnType<M["params"]> extends never
  ? object
  : z.output<z.ZodObject<ReturnType<M["params"]>, z.core.$strip>>;

export type ResultOf<M extends Method> = z.output<ReturnType<M["result"]>>;
