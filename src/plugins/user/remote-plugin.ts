import * as z from "zod";
import type { Requester } from "../../core/context/operation-context.ts";
import { describeIssue } from "../../core/disk/documents.ts";
import { refusal } from "../../core/errors.ts";
import { type DomainInfo, describePlugin } from "../../core/plugin-api/capabilities.ts";
import type { DomainPlugin } from "../../core/plugin-api/contract.ts";
import { pluginFailed } from "../failure.ts";
import type { Manifest } from "./manifest.ts";
import type { FileState, PluginCall } from "./messages.ts";
import { bytesReply, deltaReply, loadReply, mergeReply, referencesReply } from "./replies.ts";
import { PluginThread } from "./thread.ts";

const DEFAULT_SECONDS = 10;
const MAX_SECONDS = 86_400;

function timeLimit({ caller }: Requester): number {
  const typed = caller.env.MUSE_PLUGIN_SECONDS;
  const seconds = typed ? Number(typed) : DEFAULT_SECONDS;
  if (seconds > 0 && seconds <= MAX_SECONDS) return seconds;
  const hint = `Set it to a number of seconds up to ${MAX_SECONDS}, or unset it.`;
  throw refusal("bad-settings", `MUSE_PLUGIN_SECONDS cannot be "${typed}".`, hint);
}

/**
 * Starts a user's plugin on its own thread, and returns a proxy for the engine to use. The proxy's `merge` includes the
 * plugin's `transform` and `crdt`. `firstPath` is the file that it is needed for, if any.
 */
export async function startPlugin(
  { domain, entry, extensions }: Manifest,
  requester: Requester,
  firstPath: string | null,
): Promise<{ plugin: DomainPlugin<FileState>; info: DomainInfo }> {
  const load = { call: "load", entry } as const;
  const thread = new PluginThread(load, timeLimit(requester), requester.task.signal);
  async function ask<Value>(message: PluginCall, path: string | null, schema: z.ZodType<Value>): Promise<Value> {
    const outcome = await thread.ask(message);
    const failed = (cause: string, ...hints: string[]) => pluginFailed(domain, message.call, path, cause, ...hints);
    if ("stopped" in outcome) {
      throw failed(outcome.stopped, ...(outcome.late ? ["MUSE_PLUGIN_SECONDS sets how long a call may take."] : []));
    }
    // That is how a plugin says that a file is not one of its own.
    const mayRefuse = ["deserialize", "weigh", "references"].includes(message.call);
    if ("thrown" in outcome) throw mayRefuse ? new Error(outcome.thrown) : failed(outcome.thrown);
    const reply = schema.safeParse(outcome.value);
    if (!reply.success) throw failed(`its answer breaks the contract: ${describeIssue(reply.error)}`);
    return reply.data;
  }

  const { name, schema, members } = await ask(load, firstPath, loadReply);
  if (name !== domain) {
    throw pluginFailed(domain, "load", firstPath, `it calls itself "${name}", but its package.json says "${domain}"`);
  }
  const plugin: DomainPlugin<FileState> = {
    name,
    schema,
    async deserialize(bytes, path) {
      await ask({ call: "deserialize", file: { path, bytes } }, path, z.null());
      return { path, bytes };
    },
    serialize: (file) => file.bytes ?? ask({ call: "serialize", file }, file.path, bytesReply),
    diff: (before, after) => ask({ call: "diff", before, after }, after.path, deltaReply),
    apply: async (file, edits) => ({
      ...file,
      bytes: await ask({ call: "apply", file, edits }, file.path, bytesReply),
    }),
    async merge(base, ours, theirs, { path, strategyFor, choices, names }) {
      const dimensions = ["*", ...schema.dimensions.map((dimension) => dimension.name)];
      const strategies = new Map(dimensions.map((dimension) => [dimension, strategyFor(dimension)]));
      const { bytes, clashes, notice } = await ask(
        { call: "merge", base, ours, theirs, strategies, choices, names },
        path,
        mergeReply,
      );
      return { state: bytes && { path, bytes }, clashes, notice };
    },
    empty: members.empty ? (path) => ({ path, bytes: null }) : undefined,
    weigh: members.weigh ? (bytes) => ask({ call: "weigh", bytes }, firstPath, z.number()) : undefined,
    references: members.references
      ? (bytes) => ask({ call: "references", bytes }, firstPath, referencesReply)
      : undefined,
    relate: members.relate
      ? (files) => ask({ call: "relate", files }, files[0]?.path ?? null, z.array(deltaReply).length(files.length))
      : undefined,
  };
  return { plugin, info: describePlugin({ name, schema }, members, extensions) };
}
