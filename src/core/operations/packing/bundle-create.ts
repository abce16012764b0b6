import { type Contents, type Encoding, encodeBundle } from "../../archives/bundle/writer.ts";
import { type CommandIo, type OutputKind, STREAM, writeOutput } from "../../archives/command-io.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { resolveRevision } from "../../history/revision.ts";
import { ancestorsOf } from "../../model/graph.ts";
import { EMPTY_ID } from "../../model/ids.ts";
import { listBranches } from "../../repository/refs.ts";

const BUNDLE: OutputKind = {
  name: "a bundle",
  ending: /\.bundle$/i,
  opening: /^(\{\n"commits":|[\x83\x84]\xa7commits)/,
};

interface PackOptions {
  readonly refs?: readonly string[];
  readonly have?: readonly string[];
  readonly all?: boolean;
  readonly encoding?: Encoding;
}

export async function createBundle(
  ctx: OperationContext,
  io: CommandIo,
  options: PackOptions & { readonly file: string },
) {
  const contents = select(ctx, options);
  const written = await write(ctx, io, options.file, contents, options.encoding);
  return { ...written, branch_heads: Object.fromEntries(contents.heads) };
}

/** A pack is a bundle that names no branches. */
export function packObjects(ctx: OperationContext, io: CommandIo, options: PackOptions) {
  return write(ctx, io, STREAM, { ...select(ctx, options), heads: undefined }, options.encoding);
}

async function write(
  ctx: OperationContext,
  io: CommandIo,
  file: string,
  contents: Contents,
  encoding: Encoding = "json",
) {
  const written = await writeOutput(io, file, await encodeBundle(ctx.repo, ctx.task, contents, encoding), BUNDLE);
  const { commits, snapshots, objects } = contents;
  return { ...written, encoding, commits: commits.length, snapshots: snapshots.length, objects: objects.length };
}

function select({ repo, task }: OperationContext, { refs = [], have = [], all }: PackOptions) {
  const resolve = (revision: string) => resolveRevision(repo, revision);
  const branches = listBranches(repo);
  const named = [...refs.map(resolve), ...(all ? branches.values() : [])];
  const history = ancestorsOf(repo.commits, named.length > 0 ? named : [resolve("HEAD")]);
  const had = ancestorsOf(repo.commits, have.map(resolve));
  const commits = [...history].filter((id) => !had.has(id));
  const snapshots = [...new Set(commits.map((id) => repo.commits.node(id).snapshotId))]
    .filter((id) => id !== EMPTY_ID || repo.snapshots.has(id))
    .sort();
  const objects = new Set<string>();
  for (const [done, id] of snapshots.entries()) {
    task.progress("Listing files", done, snapshots.length);
    for (const object of repo.snapshots.read(id).values()) objects.add(object);
  }
  const heads = new Map([...branches].filter(([, id]) => history.has(id)));
  return { commits, snapshots, objects: [...objects].sort(), heads };
}
