import * as z from "zod";
import { MuseError } from "../../errors.ts";
import { idSchema } from "../../model/ids.ts";
import { notFastForward, staleLease } from "../failures.ts";
import { type Offsets, offsetsSchema } from "../wire/blob-stream.ts";
import { type HttpClient, HttpRefusal, type HttpRequest } from "./http-client.ts";

const MAX_FILTERED_IDS = 50_000;
const MAX_NEGOTIATED_IDS = 256;

export function batchesOf<Item>(items: readonly Item[], length: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / length) }, (_, at) =>
    items.slice(at * length, (at + 1) * length),
  );
}

/** Builds requests for one repository's routes, and makes the queries that both protocols share. */
export class Routes {
  readonly #prefix: string;

  constructor(readonly http: HttpClient) {
    this.#prefix = http.url.pathname.replace(/\/+$/, "");
  }

  request(method: HttpRequest["method"], route: string, rest: Omit<HttpRequest, "method" | "path"> = {}): HttpRequest {
    return { method, path: `${this.#prefix}/${route}`, ...rest };
  }

  /** Which of these commits the hub has. Null if it declines to say. */
  async held(ids: readonly string[]): Promise<string[] | null> {
    const have = ids.slice(0, MAX_NEGOTIATED_IDS);
    const request = this.request("POST", "negotiate", { msgpack: { want: have.slice(0, 1), have } });
    const reply = await unlessDeclined(this.http.call(request, z.object({ ack: z.array(z.string()) })));
    return reply && have.filter((id) => reply.ack.includes(id));
  }

  /** Which of these blobs the hub lacks. Null if it declines to say. */
  async lacking(ids: readonly string[]): Promise<{ ids: string[]; offsets: Offsets } | null> {
    const schema = z.object({ missing: z.array(idSchema), offsets: offsetsSchema.default(() => ({})) });
    const missing = new Set<string>();
    const offsets = {};
    for (const object_ids of batchesOf(ids, MAX_FILTERED_IDS)) {
      const request = this.request("POST", "filter-objects", { msgpack: { object_ids } });
      const reply = await unlessDeclined(this.http.call(request, schema));
      if (reply === null) return null;
      for (const id of reply.missing) missing.add(id);
      Object.assign(offsets, reply.offsets);
    }
    // The reply is filtered, so that a hub cannot ask for a blob that is not part of the push.
    return { ids: ids.filter((id) => missing.has(id)), offsets };
  }
}

async function unlessDeclined<Reply>(call: Promise<Reply>): Promise<Reply | null> {
  try {
    return await call;
  } catch (error) {
    const declined = error instanceof HttpRefusal && error.status !== 401;
    if (declined || (error instanceof MuseError && error.facts.code === "bad-reply")) return null;
    throw error;
  }
}

/**
 * MuseHub answers 409 to every push that it refuses, so only the message tells a non-fast-forward from other causes.
 */
export function explainRefusedPush(error: unknown, branch: string): unknown {
  if (!(error instanceof HttpRefusal) || error.status !== 409) return error;
  if (error.detail.startsWith("non-fast-forward")) return notFastForward(branch);
  return error.detail.startsWith("stale") ? staleLease(branch) : error;
}
