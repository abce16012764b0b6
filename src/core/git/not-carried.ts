/** What can fail to come across, each with what the user should know about it. */
const NOTES = {
  submodule: "Submodules are not checked out. An export puts them back",
  signature: "Signatures cannot be checked in Muse. An export puts them back",
  "third-parent": "A merge of more than two parents became a row of merges. An export joins them again",
  path: "These paths are not UTF-8, or not safe to write, and are left out",
  link: "These links have no valid target, and became plain files",
  attributes: "These .gitattributes ask for LFS, a filter or CRLF. Muse checks out the bytes that git stored",
  shallow: "The clone is shallow, so the history starts at these commits",
  "not-a-commit": "These tags name something other than a commit",
  "nested-tag": "These tags name another tag, and now name its commit",
  detached: "HEAD is detached at a commit that no branch or tag has. Give it a branch, and import again",
  "other-ref": "Notes, the stash and other refs are not imported",
  name: "These names are not allowed on the other side",
  label: "These labels mark several commits, which a tag in git cannot",
  "new-id": "These commits could not be written as they were, and have new ids and no signature",
  "no-address": "These authors have no address in git. Set user.email before the first export",
} as const;

export type Loss = keyof typeof NOTES;

const EXAMPLES = 10;

/** Collects what an import or export could not carry. */
export class NotCarried {
  readonly #found = new Map<Loss, Set<string>>();

  add(kind: Loss, name: string): void {
    this.#found.set(kind, (this.#found.get(kind) ?? new Set<string>()).add(name));
  }

  report() {
    return Array.from(this.#found, ([kind, names]) => ({
      kind,
      note: NOTES[kind],
      count: names.size,
      examples: [...names].slice(0, EXAMPLES),
    }));
  }
}
