import { Bundle, type Fault, MAX_FAULTS } from "../../archives/bundle/bundle.ts";
import { type CommandIo, withInputFile } from "../../archives/command-io.ts";
import { EMPTY_ID } from "../../model/ids.ts";
import type { Repository } from "../../repository/repository.ts";
import { describeGap, type Gap, gapsIn } from "../../validation/completeness.ts";

/** Opens a bundle, and refuses it whole if any entry is damaged or unsafe. */
export function withVerifiedBundle<T>(io: CommandIo, file: string, work: (bundle: Bundle) => T | Promise<T>) {
  return withInputFile(io, file, (source) => {
    const bundle = new Bundle(source, io.task);
    for (const { error } of bundle.faults) throw error;
    return work(bundle);
  });
}

export const tipsOf = (bundle: Bundle) => [...bundle.heads.values(), ...bundle.commits.keys()];

export function listHeads(io: CommandIo, file: string) {
  return withVerifiedBundle(io, file, ({ heads }) => Object.fromEntries(heads));
}

/** Whether the bundle is sound and, given a repository, could be imported there. */
export function verifyBundle(repo: Repository | null, io: CommandIo, file: string) {
  return withInputFile(io, file, (source) => {
    const bundle = new Bundle(source, io.task);
    const gaps = gapsOf(repo, bundle);
    const { failures, ...counts } = report(bundle, repo === null ? gaps.filter(({ kind }) => kind !== "commit") : gaps);
    return {
      ...counts,
      failures: failures.map(({ error }) => error),
      missing_commits: gaps.filter(({ kind }) => kind === "commit").map(({ id }) => id),
    };
  });
}

/** A pack may be any slice of history, so its parents are not looked for. */
export function verifyPack(repo: Repository | null, io: CommandIo, file: string) {
  return withInputFile(io, file, (source) => {
    const bundle = new Bundle(source, io.task);
    const matters = ({ kind }: Gap) => kind === "object" || (kind === "snapshot" && repo !== null);
    return report(bundle, gapsOf(repo, bundle).filter(matters));
  });
}

function gapsOf(repo: Repository | null, bundle: Bundle): Gap[] {
  const key = ({ kind, id }: Gap | Fault) => `${kind} ${id}`;
  const damaged = new Set(bundle.faults.map(key));
  const gaps = new Map<string, Gap>();
  for (const found of [gapsIn(repo, tipsOf(bundle), bundle), gapsInSnapshots(repo, bundle)]) {
    for (const gap of found) {
      if (gaps.size === MAX_FAULTS) break;
      if (!damaged.has(key(gap)) && !gaps.has(key(gap))) gaps.set(key(gap), gap);
    }
  }
  return [...gaps.values()];
}

/** Finds missing objects in the snapshots that no commit of the bundle names. */
function* gapsInSnapshots(repo: Repository | null, bundle: Bundle): Generator<Gap> {
  const named = new Set([...bundle.commits.keys()].map((id) => bundle.commits.get(id)?.snapshot_id));
  for (const snapshot of bundle.snapshots.keys()) {
    if (named.has(snapshot)) continue;
    for (const [path, id] of bundle.snapshots.get(snapshot)?.manifest ?? []) {
      if (id === EMPTY_ID || bundle.objects.has(id) || repo?.objects.has(id)) continue;
      yield { kind: "object", id, neededBy: `${JSON.stringify(path)} in the snapshot ${snapshot}` };
    }
  }
}

function report({ counts, faults }: Bundle, gaps: readonly Gap[]) {
  const failures = [
    ...faults.map(({ kind, id, error }) => ({ kind, id, error: error.message })),
    ...gaps.map((gap) => ({ kind: gap.kind, id: gap.id, error: describeGap(gap) })),
  ];
  return {
    objects_checked: counts.objects,
    snapshots_checked: counts.snapshots,
    commits_checked: counts.commits,
    all_ok: failures.length === 0,
    failures,
  };
}
