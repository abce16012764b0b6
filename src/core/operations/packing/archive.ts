import { shortId } from "../../../common/abbreviate.ts";
import { defined } from "../../../common/defined.ts";
import { ARCHIVE_FORMATS, type ArchiveFormat } from "../../archives/archive-formats.ts";
import { type CommandIo, type OutputKind, writeOutput } from "../../archives/command-io.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { isSafePath, sortedPaths } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { resolveSnapshot, treeOfSnapshot } from "../../history/snapshot-name.ts";
import { kindAt, modeForKind } from "../../model/entry-kind.ts";
import type { Tree } from "../../model/tree.ts";
import { exported } from "../../store/file-content.ts";
import { checkManifest } from "../../validation/records.ts";

/** An archive is recognised by its name only, because many programs store their projects as gzip or zip. */
const ARCHIVE: OutputKind = { name: "named like an archive", ending: /\.(zip|tgz|tar|tar\.gz)$/i };

interface ArchiveOptions {
  readonly format?: ArchiveFormat;
  readonly output?: string;
  readonly prefix?: string;
}

export async function archive(
  ctx: OperationContext,
  io: CommandIo,
  options: ArchiveOptions & { readonly ref?: string },
) {
  const { repo } = ctx;
  const commit_id = resolveRevision(repo, options.ref ?? "HEAD");
  const { snapshotId, time } = repo.commits.node(commit_id);
  const written = await writeArchive(ctx, io, { id: commit_id, tree: repo.treeOf(commit_id), time }, options);
  return { commit_id, snapshot_id: snapshotId, ...written };
}

export async function exportSnapshot(
  ctx: OperationContext,
  io: CommandIo,
  options: ArchiveOptions & { readonly snapshot: string },
) {
  const named = resolveSnapshot(ctx.repo, options.snapshot);
  const tree = treeOfSnapshot(ctx.repo, named);
  const time = Date.parse(ctx.repo.snapshots.readRecord(named.id).created_at) || 0;
  return { snapshot_id: named.id, ...(await writeArchive(ctx, io, { id: named.id, tree, time }, options)) };
}

async function writeArchive(
  { repo, task }: OperationContext,
  io: CommandIo,
  { id, tree, time }: { id: string; tree: Tree; time: number },
  { output, prefix = "", format = /\.zip$/i.test(output ?? "") ? "zip" : "tar.gz" }: ArchiveOptions,
) {
  const folder = folderOf(prefix);
  checkManifest(tree.files);
  const members = sortedPaths(tree.files.keys()).map((path, done) => {
    const { isLink, size, content } = exported(repo.objects, defined(tree.files.get(path)));
    return {
      path: folder + path,
      mode: modeForKind(0o644, kindAt(tree.kinds, path)),
      isLink,
      size,
      *content() {
        task.progress("Packing files", done, tree.files.size);
        yield* content();
      },
    };
  });
  const chunks = await ARCHIVE_FORMATS[format](members, new Date(time));
  const written = await writeOutput(io, output ?? `${shortId(id)}.${format}`, chunks, ARCHIVE);
  return { format, file_count: members.length, ...written };
}

function folderOf(prefix: string): string {
  const folder = prefix.replace(/^(\.(\/|$))+/, "").replace(/(?<=[^/])\/$/, "");
  if (folder === "") return "";
  if (isSafePath(folder)) return `${folder}/`;
  throw refusal(
    "unsafe-path",
    `The prefix ${JSON.stringify(prefix)} leads outside the archive, or into .muse or .git.`,
    "Give a plain folder name, such as project/.",
  );
}
