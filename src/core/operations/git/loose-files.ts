import { resolve } from "node:path";
import type { Requester } from "../../context/operation-context.ts";
import { statIfPresent } from "../../disk/files.ts";
import { hashFile } from "../../disk/hash-file.ts";
import { chunksOf, readStable } from "../../disk/read-stable.ts";
import { refusal } from "../../errors.ts";
import { kindOfMode } from "../../model/entry-kind.ts";
import type { Entry } from "../../model/tree.ts";
import type { Domains } from "../../plugin-api/domains.ts";
import type { Blobs } from "../../store/blobs.ts";
import { FileBlobs } from "../../working-files/working-blobs.ts";

/** What an operation on files outside any repository is given. */
export interface FileRequester extends Requester {
  readonly domains: Domains;
  /** The name ending that fits content with this start, for a file whose name says nothing. */
  endingFor(start: Buffer): string | undefined;
}

export interface NamedFile {
  readonly file: string;
  /** Null for `/dev/null`, which git passes for a side that has no file. */
  readonly entry: Entry | null;
}

const SNIFFED_BYTES = 64;

/** Hashes the files that the user named. A link stands for itself, and is not followed. */
export function openFiles({ caller, task }: Requester, typed: readonly string[]): { files: NamedFile[]; blobs: Blobs } {
  const files = typed.map((name): NamedFile => {
    const file = resolve(caller.cwd, name);
    if (file === "/dev/null") return { file, entry: null };
    const stats = statIfPresent(file);
    if (!stats?.isFile() && !stats?.isSymbolicLink()) {
      const cause = stats === undefined ? "does not exist" : "is not a file";
      throw refusal("unknown-path", `${name} ${cause}.`, "Check the path, which counts from your folder.");
    }
    const { id, mode } = hashFile(file, task);
    return { file, entry: { id, kind: kindOfMode(mode) } };
  });
  return {
    files,
    blobs: new FileBlobs(new Map(files.flatMap(({ file, entry }) => (entry ? [[entry.id, file]] : [])))),
  };
}

/**
 * The plugin for files that are versions of `path`. git's temporary files have no ending, so their content may decide.
 */
export async function domainsForFiles(
  requester: FileRequester,
  path: string,
  files: readonly NamedFile[],
): Promise<Domains> {
  const { domains } = requester;
  let plugin = await domains.pluginFor(path);
  for (const { file, entry } of files) {
    if (plugin !== null || entry === null || !statIfPresent(file)?.isFile()) continue;
    const start = readStable(file, (fd) => {
      const [first = Buffer.alloc(0)] = chunksOf(fd);
      return Buffer.from(first.subarray(0, SNIFFED_BYTES));
    });
    const ending = requester.endingFor(start.value);
    if (ending !== undefined) plugin = await domains.pluginFor(path + ending);
  }
  return { ...domains, pluginFor: async () => plugin };
}
