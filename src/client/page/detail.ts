import type { Result } from "../../rpc/methods/index.ts";
import type { RolledFile } from "../../rpc/methods/ui.ts";
import type { FileReport } from "../../rpc/shapes.ts";
import { type Conflict, renderConflict } from "./conflict.ts";
import type { Daemon } from "./daemon.ts";
import { type Content, element, fill, untilReleased } from "./dom.ts";
import { renderMeaning, renderPatch } from "./patch.ts";
import { RollPanel } from "./roll-panel.ts";

type Commit = Result<"show">;

export interface ListedFile {
  readonly path: string;
  readonly old_path: string | null;
  readonly status: FileReport["status"] | "conflict";
  readonly conflict?: Conflict;
}

/** The selected file. Its parts stay in place, so that a save disturbs neither scrolling, focus nor playback. */
export class Detail {
  readonly #heading = element("div", { class: "heading" });
  readonly #choices = element("div", { class: "choices" });
  readonly #roll = new RollPanel();
  readonly #text = element("div", { class: "text" });
  readonly root = element("article", {}, this.#heading, this.#choices, this.#roll.root, this.#text);
  #clash: string | undefined;
  /** Identifies what is shown now, so that the same thing is not drawn again. */
  #shown = "";

  constructor(
    private readonly daemon: Daemon,
    private readonly act: (action: () => unknown) => void,
  ) {}

  onKey(key: string): boolean {
    return this.#roll.onKey(key);
  }

  showFailure(message: string): void {
    this.#showNothing(null, "This cannot be shown", message);
  }

  async show(commit: Commit | null, file: ListedFile | undefined): Promise<void> {
    if (file === undefined) {
      if (commit !== null) return this.#showNothing(commit, "This commit changes no file", "");
      return this.#showNothing(null, "Everything is committed", "Save a file, and its changes appear here at once.");
    }
    const { daemon } = this;
    const { path, old_path, conflict } = file;
    const paths = old_path === null ? [path] : [old_path, path];
    const clash = (conflict?.clashes.find(({ id }) => id === this.#clash) ?? conflict?.clashes[0])?.id;
    const subject = JSON.stringify([commit?.commit_id, path, conflict && (clash ?? "file")]);
    if (subject === this.#shown) return;
    const [{ files }, rolled] = await Promise.all([
      commit === null
        ? daemon.call("diff", { paths })
        : daemon.call("show", { ref: commit.commit_id, paths }).then(({ delta }) => delta),
      this.#fetchRoll(commit, file, paths, clash),
    ]);
    await untilReleased();
    const report = files.find((one) => one.path === path);
    // A save can happen between the two calls, so the diff's ids do not identify the roll.
    const shown = commit ? subject : JSON.stringify([subject, report?.old_id, report?.new_id, conflict, rolled]);
    if (shown === this.#shown) return;

    const roll = rolled?.roll?.tracks.length ? rolled.roll : null;
    const summary = conflict?.description ?? rolled?.summary ?? (report && summaryOf(report));
    fill(
      this.#heading,
      commit && renderCommit(commit),
      element("h2", {}, old_path === null ? path : `${old_path} → ${path}`),
      element("p", { class: "faint" }, summary),
    );
    this.#showChoices(file, clash, roll !== null);
    fill(
      this.#text,
      report && !(conflict && roll) && [renderMeaning(report), showsLines(report) && renderPatch(report)],
    );
    this.#roll.show(roll, subject, conflict?.names ?? null);
    this.#shown = shown;
  }

  async #fetchRoll(
    commit: Commit | null,
    { path, conflict }: ListedFile,
    paths: string[],
    clash: string | undefined,
  ): Promise<RolledFile | undefined> {
    if (conflict !== undefined) {
      return conflict.markers ? undefined : this.daemon.call("roll.conflict", { path, conflict: clash });
    }
    const { files } = await this.daemon.call("roll.diff", { commit: commit?.commit_id, paths });
    return files.find((one) => one.path === path);
  }

  #showChoices({ path, conflict }: ListedFile, selected: string | undefined, hasRoll: boolean): void {
    fill(
      this.#choices,
      conflict &&
        renderConflict(conflict, {
          selected,
          select: hasRoll ? (id) => this.act(() => (this.#clash = id)) : null,
          readOnly: this.daemon.access.readOnly,
          settle: (choice) => this.act(() => this.daemon.call("resolve", { ...choice, paths: [literal(path)] })),
        }),
    );
  }

  #showNothing(commit: Commit | null, title: string, words: string): void {
    this.#shown = "";
    this.#roll.show(null, "", null);
    fill(this.#heading, commit && renderCommit(commit));
    fill(this.#choices);
    fill(this.#text, element("div", { class: "empty" }, element("h2", {}, title), element("p", {}, words)));
  }
}

/** Escapes glob characters. Otherwise resolving `take[1].mid` would resolve `take1.mid` too. */
const literal = (path: string) => path.replace(/[*?[]/g, "[$&]");

/** As in `muse diff`: the lines follow the meaning for source code, but not for the text of a project or a score. */
const showsLines = ({ meaning }: FileReport) => meaning === null || meaning.domain === "code";

function summaryOf({ meaning, notice, binary, insertions, deletions, status }: FileReport): string {
  return meaning?.summary ?? notice ?? (binary ? `A binary file, ${status}` : `+${insertions} −${deletions} lines`);
}

function renderCommit({ message, author, committed_at, commit_id }: Commit): Content {
  const credit = `${author} · ${new Date(committed_at).toLocaleString()} · ${commit_id.slice(0, 8)}`;
  return element("blockquote", {}, element("p", {}, message), element("small", {}, credit));
}
