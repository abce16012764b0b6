import type * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import type { Repository } from "./repository.ts";

/** Every JSON record below a folder of `.muse`, in no particular order. */
export function readRecordFolder<Schema extends z.ZodType>(
  repo: Repository,
  folder: string,
  schema: Schema,
): z.output<Schema>[] {
  return repo
    .listRecords(folder)
    .filter((file) => file.endsWith(".json"))
    .flatMap((file) => {
      const name = `${folder}/${file}`;
      const text = repo.readRecord(name);
      return text === null ? [] : [parseJson(text, schema, repo.recordPath(name))];
    });
}
