import * as z from "zod";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../method.ts";
import { branchOrDetached, conflictReport, flag, id, operation, paths, text, texts } from "../shapes.ts";
import { symbolStatus } from "./code.ts";

const clock = z.string().describe("Names this state of the worktree; only the daemon can read it");
const distance = () => ({ ahead: z.int(), behind: z.int() });

export const changedSchema = () =>
  z.object({
    subscription: z.string(),
    clock,
    paths: paths.describe("What changed since the last clock; with `fresh`, all that is dirty"),
    fresh: z.boolean().describe("True when the last clock was unknown, so that anything may have changed"),
    dirty: z.int(),
    branch: branchOrDetached,
    head: id.nullable(),
    operation,
    conflicts: paths,
    refs: paths.describe("The branches and remote-tracking refs that moved"),
    ...distance(),
  });

export type Changed = z.output<ReturnType<typeof changedSchema>>;

export const daemonMethods = {
  "daemon.info": defineMethod({
    summary: "Describes the daemon and the worktrees that it holds.",
    access: "read",
    transports: LOCAL_ONLY,
    global: true,
    params: () => ({}),
    result: () =>
      z.object({
        version: z.string(),
        protocol: z.int(),
        pid: z.int(),
        rss_bytes: z.int(),
        uptime_seconds: z.number(),
        socket: z.string().nullable(),
        log_file: z.string(),
        workers: z.int(),
        worktrees: z.array(
          z.object({
            root: z.string(),
            mode: z.enum(["watching", "scanning"]),
            mode_reason: z.string().nullable().describe("Why it is scanning"),
            files: z.int(),
            watches: z.int(),
            hashed: z.int().describe("Files hashed since the worktree was opened"),
            last_rescan: z.object({ at: z.string(), reason: z.string() }).nullable(),
          }),
        ),
      }),
  }),

  "daemon.stop": defineMethod({
    summary: "Lets the commands that are writing finish, then exits.",
    access: "write",
    transports: LOCAL_ONLY,
    global: true,
    params: () => ({}),
    result: () => z.object({ pid: z.int() }),
  }),

  "rpc.discover": defineMethod({
    summary: "Gives the OpenRPC document of all methods.",
    access: "read",
    transports: ["socket", "stdio", "websocket"],
    global: true,
    params: () => ({}),
    result: () => z.looseObject({ openrpc: z.string(), methods: z.array(z.looseObject({ name: z.string() })) }),
  }),

  status: defineMethod({
    summary: "Lists how the working tree differs from HEAD, including every write that finished before the call.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      rescan: flag("Look at every file, to find writes that raise no event"),
      ignored: flag("Also list ignored paths, each with its rule"),
      symbols: flag("Wait until the changed symbols have been worked out"),
    }),
    result: () =>
      z.object({
        branch: branchOrDetached,
        head: id.nullable(),
        clean: z.boolean(),
        added: paths,
        modified: paths,
        deleted: paths,
        renamed: z.record(z.string(), z.string()).describe("Deleted paths, each with the added path of equal content"),
        staged: z.record(z.string(), z.object({ mode: z.enum(["A", "M", "D"]), object_id: z.string() })),
        unstaged: z
          .record(z.string(), z.enum(["modified", "deleted"]))
          .optional()
          .describe("While anything is staged"),
        untracked: paths.optional().describe("While anything is staged"),
        operation,
        ...conflictReport(),
        upstream: z.string().nullable().describe("The remote that the branch tracks"),
        ...distance(),
        skipped: z.array(z.object({ path: z.string(), reason: z.string() })),
        ignored: z.array(z.object({ path: z.string(), pattern: z.string(), source: z.string() })).optional(),
        symbols: symbolStatus().nullable().describe("Null until the daemon has worked them out for this state"),
        clock,
      }),
  }),

  prompt: defineMethod({
    summary: "Gives what a shell prompt shows. Outside a repository, `root` is null.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({}),
    result: () =>
      z.object({
        root: z.string().nullable(),
        domain: z.string().nullable(),
        branch: branchOrDetached,
        head: id.nullable(),
        dirty: z.int(),
        operation,
        ...distance(),
        clock: clock.nullable(),
      }),
  }),

  subscribe: defineMethod({
    summary: "Asks for a `changed` notification whenever the worktree changes.",
    access: "read",
    transports: ["socket", "stdio", "websocket"],
    params: () => ({
      paths: texts("Report only these files, folders or globs"),
      since: text("A clock to resume from; what was missed comes as the first notification"),
    }),
    result: () => z.object({ subscription: z.string(), clock }),
  }),

  unsubscribe: defineMethod({
    summary: "Ends a subscription of this connection.",
    access: "read",
    transports: ["socket", "stdio", "websocket"],
    global: true,
    params: () => ({ subscription: z.string() }),
    result: () => z.object({ unsubscribed: z.boolean() }),
  }),
};
