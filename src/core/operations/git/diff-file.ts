import { describeFollowed } from "../../diff/describe.ts";
import type { ReportOptions } from "../../diff/report.ts";
import { describing, reportDescribed } from "../../diff/report.ts";
import { standInFor } from "../../disk/stand-in.ts";
import { MODES } from "../../git/tree-changes.ts";
import type { Entry } from "../../model/tree.ts";
import { sameEntry } from "../../model/tree.ts";
import type { Blobs } from "../../store/blobs.ts";
import { isLink } from "../../store/blobs.ts";
import type { FileRequester } from "./loose-files.ts";
import { domainsForFiles, openFiles } from "./loose-files.ts";

export interface DiffFileOptions extends ReportOptions {
  readonly old_file: string;
  readonly new_file: string;
  readonly path?: string;
  readonly old_path?: string;
  readonly old_mode?: string;
  readonly new_mode?: string;
}

/** Compares two files that need not be in any repository. */
export async function diffFile(requester: FileRequester, options: DiffFileOptions) {
  const { files, blobs } = openFiles(requester, [options.old_file, options.new_file]);
  const [before = null, after = null] = [options.old_mode, options.new_mode].map((mode, at) =>
    withMode(blobs, files[at]?.entry ?? null, mode),
  );
  const path = options.path ?? (after === null ? options.old_file : options.new_file);
  const oldPath = options.old_path === path ? null : (options.old_path ?? null);
  const domains = await domainsForFiles(requester, path, files);
  const changes = sameEntry(before, after) && oldPath === null ? [] : [{ path, oldPath, before, after }];
  return reportDescribed(
    changes,
    await describeFollowed({ ...requester, domains }, blobs, changes, describing(options)),
    options,
  );
}

/** git hands over a temporary file, which has neither the mode of the real one nor, for a link, its type. */
function withMode(blobs: Blobs, entry: Entry | null, mode: string | undefined): Entry | null {
  if (entry === null || mode === undefined) return entry;
  const target = mode === MODES.link && !isLink(blobs, entry) ? blobs.read(entry.id) : null;
  return {
    id: target === null ? entry.id : blobs.write(standInFor(target)),
    kind: mode === MODES.executable ? "executable" : "file",
  };
}
