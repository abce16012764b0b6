import { BoundedCache } from "../../common/bounded-cache.ts";
import { followRenames } from "../diff/describe.ts";
import { withoutHeader } from "../disk/stand-in.ts";
import type { Change, Entry } from "../model/tree.ts";
import { diffTrees } from "../model/tree.ts";
import { MAX_PARSED_BYTES } from "../plugin-api/domains.ts";
import type { Repository } from "../repository/repository.ts";
import type { ObjectStore } from "../store/store.ts";
import type { Task } from "../task.ts";
import { decodeText, encodeText } from "../text/text.ts";
import type { Found } from "./follow.ts";

const REMEMBERED_COUNTS = 100_000;

/** Keeps the commits that change how often a text occurs in some file. As in git, a merge is never among them. */
export function* changingOccurrences(
  repo: Repository,
  task: Task,
  found: Iterable<Found>,
  text: string,
): Generator<Found> {
  const counts = new BoundedCache<number>(REMEMBERED_COUNTS);
  const countIn = (entry: Entry | null) => {
    task.throwIfCancelled();
    return entry === null
      ? 0
      : (counts.get(entry.id) ?? counts.set(entry.id, occurrences(repo.objects, entry.id, Buffer.from(text)), 1));
  };
  for (const { id, selected } of found) {
    const [parent = null, second] = repo.commits.node(id).parents;
    if (second !== undefined) continue;
    const changes = diffTrees(repo.treeOf(parent), repo.treeOf(id)).filter(({ path }) => selected(path));
    const differs = ({ before, after }: Change) => countIn(before) !== countIn(after);
    const candidates = changes.filter(differs);
    // A file that only moved takes its text along.
    const files =
      candidates.length < 2
        ? candidates.map((change) => ({ ...change, oldPath: null }))
        : followRenames(repo.objects, changes).filter(differs);
    const paths = new Set(files.flatMap(({ path, oldPath }) => [path, oldPath]));
    if (paths.size > 0) yield { id, selected: (path) => paths.has(path) };
  }
}

/** UTF-16 is searched as the text that it is. A large file is searched as bytes, a part at a time. */
function occurrences(objects: ObjectStore, id: string, needle: Buffer): number {
  const parts = objects.size(id) > MAX_PARSED_BYTES ? objects.stream(id) : [asUtf8(withoutHeader(objects.read(id)))];
  let count = 0;
  let held: Buffer = Buffer.alloc(0);
  for (const part of parts) {
    const bytes = held.length === 0 ? part : Buffer.concat([held, part]);
    let from = 0;
    for (let at = bytes.indexOf(needle); at !== -1; at = bytes.indexOf(needle, from)) {
      count++;
      from = at + needle.length;
    }
    held = bytes.subarray(Math.max(from, bytes.length - needle.length + 1));
  }
  return count;
}

function asUtf8(bytes: Buffer): Buffer {
  const text = bytes[0] === 0xff || bytes[0] === 0xfe ? decodeText(bytes) : null;
  return text === null ? bytes : encodeText({ ...text, encoding: "bytes" });
}
