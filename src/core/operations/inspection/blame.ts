import { subjectOf } from "../../../common/abbreviate.ts";
import { defined } from "../../../common/defined.ts";
import { type OperationContext, pathFromRoot } from "../../context/operation-context.ts";
import { MuseError, refusal } from "../../errors.ts";
import { bareLines, findOrigins, traceBack } from "../../history/blame.ts";
import { resolveRevision } from "../../history/revision.ts";
import type { Commit } from "../../model/commit.ts";
import { MAX_PARSED_BYTES } from "../../plugin-api/domains.ts";
import { readable } from "../../text/text.ts";

export interface BlameOptions {
  readonly path: string;
  readonly ref?: string;
  readonly start_line?: number;
  readonly end_line?: number;
  /** An editor's unsaved text, to be blamed in place of the committed file. */
  readonly contents?: string;
}

const UNCOMMITTED = { commit_id: "0".repeat(64), author: "", committed_at: "", message: "Not committed yet" };

export function blame(ctx: OperationContext, options: BlameOptions) {
  const { repo } = ctx;
  const { ref = "HEAD", start_line = 1, end_line = Number.POSITIVE_INFINITY, contents } = options;
  const commitId = resolveRevision(repo, ref);
  const path = pathFromRoot(ctx, options.path);
  const objectId = repo.treeOf(commitId).files.get(path);
  if (objectId === undefined) {
    const hint = "Name a committed file; the path counts from your folder.";
    throw refusal("unknown-path", `${options.path} is not a file in ${ref}.`, hint);
  }
  if (repo.objects.size(objectId) > MAX_PARSED_BYTES) {
    throw refusal("too-large", `${path} is larger than blame's limit of 32 MiB.`, listCommitsHint(path));
  }
  const committed = requireText(path, repo.objects.read(objectId));
  const text = contents === undefined ? committed : requireText(path, Buffer.from(contents));
  if (options.start_line !== undefined && (start_line > text.length || end_line < start_line)) {
    throw refusal("bad-range", `That range holds none of the ${text.length} lines of ${path}.`, "Lines count from 1.");
  }

  const wanted = text.map((_, at) => ({ target: at, at })).slice(start_line - 1, end_line);
  const traced = text === committed ? wanted : traceBack(committed, text, wanted).inherited;
  const origins = findOrigins(repo, ctx.task, { version: { commitId, path, objectId }, text: committed, traced });
  const commits = new Map<string, Commit>();
  for (const { version } of origins.values()) {
    if (!commits.has(version.commitId)) commits.set(version.commitId, repo.commits.read(version.commitId));
  }
  return wanted.map(({ target }) => {
    const origin = origins.get(target);
    const { commit_id, author, committed_at, message } = commits.get(origin?.version.commitId ?? "") ?? UNCOMMITTED;
    return {
      line: target + 1,
      content: readable(defined(text[target])),
      commit_id,
      author,
      committed_at,
      message: subjectOf(message),
      original_path: origin?.version.path ?? path,
      original_line: (origin?.at ?? target) + 1,
    };
  });
}

const listCommitsHint = (path: string) => `\`muse log -- ${path}\` lists the commits that changed it.`;

function requireText(path: string, content: Buffer): string[] {
  const lines = bareLines(content);
  if (lines !== null) return lines;
  throw new MuseError({
    code: "not-text",
    message: `${path} is not text, so it has no lines to blame.`,
    hints: [listCommitsHint(path)],
    data: { path },
  });
}
