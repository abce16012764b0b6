import { isUtf8 } from "node:buffer";
import { type OperationContext, pathFromRoot } from "../../context/operation-context.ts";
import { withoutHeader } from "../../disk/stand-in.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { MAX_PARSED_BYTES } from "../../plugin-api/domains.ts";
import { readHead } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { isLink } from "../../store/blobs.ts";
import { unifiedHunks } from "../../text/hunks.ts";
import { asLineBytes, decodeText, splitLines, type Text } from "../../text/text.ts";

interface Place {
  readonly path: string;
  readonly ref?: string;
}

export function readFile(ctx: OperationContext, { path: typed, ref = "HEAD" }: Place) {
  const { repo } = ctx;
  const path = pathFromRoot(ctx, typed);
  const commitId = resolveRevision(repo, ref);
  const id = repo.treeOf(commitId).files.get(path);
  if (id === undefined) {
    throw refusal("unknown-path", `${typed} is not a file in ${ref}.`, "Check the path, which counts from `cwd`.");
  }
  const bytes = readWhole(repo, id, path);
  const text = decodeText(bytes);
  const content =
    text === null ? { encoding: null, text, base64: bytes.toString("base64") } : { ...asString(text), base64: null };
  return {
    path,
    commit_id: commitId,
    object_id: id,
    size: bytes.length,
    symlink: isLink(repo.objects, { id }),
    ...content,
  };
}

/** Diffs an editor's buffer against the stored file. Both are compared as characters, whatever the file's encoding. */
export function bufferHunks(
  ctx: OperationContext,
  options: Place & { readonly text: string; readonly context_lines?: number },
) {
  const { repo } = ctx;
  const path = pathFromRoot(ctx, options.path);
  const { ref = "HEAD", context_lines = 0 } = options;
  const commitId = ref === "HEAD" ? readHead(repo).commitId : resolveRevision(repo, ref);
  const id = repo.treeOf(commitId).files.get(path) ?? null;
  const stored = decodeText(id === null ? Buffer.alloc(0) : readWhole(repo, id, path));
  const linesOf = (text: string) => splitLines(asLineBytes(text.replace(/^\ufeff/, "")));
  const hunks =
    stored === null
      ? []
      : unifiedHunks(linesOf(asString(stored).text), linesOf(options.text), { context: context_lines });
  return { path, commit_id: commitId, object_id: id, binary: stored === null, hunks };
}

function readWhole({ objects }: Repository, id: string, path: string): Buffer {
  if (objects.size(id) <= MAX_PARSED_BYTES) return withoutHeader(objects.read(id));
  throw refusal(
    "too-large",
    `${path} is larger than the limit of 32 MiB.`,
    "`muse plumbing cat-object` streams any size.",
  );
}

function asString({ lines, encoding }: Text) {
  const bytes = Buffer.from(lines.join(""), "latin1");
  if (!isUtf8(bytes)) return { encoding: "latin1" as const, text: bytes.toString("latin1") };
  return { encoding: encoding === "bytes" ? ("utf-8" as const) : encoding, text: bytes.toString() };
}
