import type { Result } from "../../rpc/methods/index.ts";
import type { ListedFile } from "./detail.ts";
import { button, type Content, element } from "./dom.ts";

const MAX_LISTED = 500;
const MARKS = { added: "A", removed: "D", modified: "M", renamed: "R", conflict: "!" };

/** Conflicts first, then by path. */
export function workingFiles(status: Result<"status">): ListedFile[] {
  const files = new Map<string, ListedFile>();
  const list = (kind: ListedFile["status"], path: string, more?: Partial<ListedFile>) =>
    files.set(path, { path, old_path: null, status: kind, ...more });
  for (const path of status.added) list("added", path);
  for (const path of status.modified) list("modified", path);
  for (const path of status.deleted) list("removed", path);
  for (const [old_path, path] of Object.entries(status.renamed)) {
    files.delete(old_path);
    list("renamed", path, { old_path });
  }
  for (const conflict of status.conflict_details) list("conflict", conflict.path, { conflict });
  const rank = ({ conflict }: ListedFile) => (conflict ? 0 : 1);
  return [...files.values()].sort((a, b) => rank(a) - rank(b) || (a.path < b.path ? -1 : 1));
}

export function renderFiles(
  files: readonly ListedFile[],
  selected: ListedFile | undefined,
  select: (path: string) => void,
): Content {
  const row = (file: ListedFile) => {
    const { path, status } = file;
    const current = file === selected;
    const slash = path.lastIndexOf("/");
    return button(
      { class: "row", "data-key": path, title: path, "aria-current": current, tabindex: current ? 0 : -1 },
      () => select(path),
      element("span", { class: `mark ${status}`, role: "img", "aria-label": status }, MARKS[status]),
      element("span", { class: "name" }, path.slice(slash + 1)),
      slash > 0 && element("span", { class: "name faint" }, path.slice(0, slash)),
    );
  };
  return [
    element("h2", {}, "Changed files", element("span", { class: "count" }, String(files.length))),
    files.slice(0, MAX_LISTED).map(row),
    files.length > MAX_LISTED && element("p", { class: "faint" }, `and ${files.length - MAX_LISTED} more`),
  ];
}
