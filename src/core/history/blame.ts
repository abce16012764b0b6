import { defined } from "../../common/defined.ts";
import { findRenames } from "../diff/renames.ts";
import { withoutHeader } from "../disk/stand-in.ts";
import { diffTrees } from "../model/tree.ts";
import { MAX_PARSED_BYTES } from "../plugin-api/domains.ts";
import type { Repository } from "../repository/repository.ts";
import type { Task } from "../task.ts";
import { diffSequences } from "../text/sequence-diff.ts";
import { decodeText } from "../text/text.ts";
import { PathHistory } from "./path-history.ts";

/** A file as one commit has it. */
export interface FileVersion {
  readonly commitId: string;
  readonly path: string;
  readonly objectId: string;
}

/**
 * A line whose origin is still being traced: its index in the file that was asked about, and its index in an older
 * version.
 */
export interface TracedLine {
  readonly target: number;
  readonly at: number;
}

export interface Origin {
  readonly version: FileVersion;
  readonly at: number;
}

interface Suspect {
  readonly version: FileVersion;
  readonly text: readonly string[];
  traced: readonly TracedLine[];
}

/**
 * A file's lines without their line ends, so that a change from LF to CRLF is not blamed on anyone. Null if it is not
 * text.
 */
export function bareLines(content: Buffer): string[] | null {
  return decodeText(withoutHeader(content))?.lines.map((line) => line.replace(/\r?\n$/, "")) ?? null;
}

/**
 * Splits the traced lines of `newer` into those that `older` also has, with their indexes there, and those that are
 * new.
 */
export function traceBack(older: readonly string[], newer: readonly string[], traced: readonly TracedLine[]) {
  const places = new Int32Array(newer.length).fill(-1);
  let [a, b] = [0, 0];
  const end = { aEnd: older.length, bStart: newer.length, bEnd: newer.length };
  for (const region of [...diffSequences(older, newer), end]) {
    while (b < region.bStart) places[b++] = a++;
    [a, b] = [region.aEnd, region.bEnd];
  }
  const inherited: TracedLine[] = [];
  const fresh: TracedLine[] = [];
  for (const line of traced) {
    const at = defined(places[line.at]);
    if (at === -1) fresh.push(line);
    else inherited.push({ target: line.target, at });
  }
  return { inherited, fresh };
}

/**
 * Finds where each line was written, keyed by its `target`. A commit passes each line that a parent also has to that
 * parent, trying the first parent first, and is blamed for the rest. Any order gives the same answer, but newest first
 * visits each commit only once.
 */
export function findOrigins(repo: Repository, task: Task, start: Suspect): Map<number, Origin> {
  return PathHistory.use(repo, (history) => traceAll(repo, history, task, start));
}

function traceAll(repo: Repository, history: PathHistory, task: Task, start: Suspect): Map<number, Origin> {
  const origins = new Map<number, Origin>();
  const waiting = [start];
  const timeOf = ({ version }: Suspect) => history.node(version.commitId).time;
  const handOn = (next: Suspect) => {
    const { commitId, path } = next.version;
    const known = waiting.find(({ version }) => version.commitId === commitId && version.path === path);
    if (known !== undefined) known.traced = known.traced.concat(next.traced);
    else if (next.traced.length > 0) waiting.push(next);
  };
  for (;;) {
    const suspect = waiting.sort((a, b) => timeOf(a) - timeOf(b)).pop();
    if (suspect === undefined) return origins;
    task.progress("Tracing lines", origins.size, start.traced.length);
    const { version, text } = suspect;
    const parents = history.node(version.commitId).parents.flatMap((id) => versionIn(repo, history, id, version) ?? []);
    const same = parents.find(({ objectId }) => objectId === version.objectId);
    if (same !== undefined) {
      handOn({ ...suspect, version: same });
      continue;
    }
    let left = suspect.traced;
    for (const parent of parents) {
      const readable = left.length > 0 && repo.objects.size(parent.objectId) <= MAX_PARSED_BYTES;
      const older = readable ? bareLines(repo.objects.read(parent.objectId)) : null;
      if (older === null) continue;
      const { inherited, fresh } = traceBack(older, text, left);
      handOn({ version: parent, text: older, traced: inherited });
      left = fresh;
    }
    for (const { target, at } of left) origins.set(target, { version, at });
  }
}

/** The same file in a parent, under the name that it had there. */
export function versionIn(
  repo: Repository,
  history: PathHistory,
  parentId: string,
  { commitId, path }: FileVersion,
): FileVersion | null {
  const unmoved = history.objectAt(parentId, path);
  if (unmoved !== null) return { commitId: parentId, path, objectId: unmoved };
  const tree = repo.treeOf(parentId);
  const changes = diffTrees(tree, repo.treeOf(commitId)).filter((one) => one.after === null || one.path === path);
  const [formerName = path] = findRenames(repo.objects, changes).renames.keys();
  const objectId = tree.files.get(formerName);
  return objectId === undefined ? null : { commitId: parentId, path: formerName, objectId };
}
