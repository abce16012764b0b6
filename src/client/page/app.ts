import { defined } from "../../common/defined.ts";
import { isPlainObject } from "../../common/plain-object.ts";
import type { Result } from "../../rpc/methods/index.ts";
import { type Daemon, explain } from "./daemon.ts";
import { Detail, type ListedFile } from "./detail.ts";
import { button, element, fill, untilReleased } from "./dom.ts";
import { renderFiles, workingFiles } from "./files.ts";
import { renderHistory } from "./history.ts";
import { flipTheme } from "./theme.ts";

const HISTORY_PAGE = 100;
const CONTINUED = ["merge", "cherry-pick", "revert", "rebase"] as const;

/** Holds what is selected, and brings the page up to date whenever that or the worktree changes. */
export class App {
  readonly #branch = element("span", { class: "branch" });
  readonly #link = element("span", { class: "link", role: "status" }, "Live");
  readonly #banner = element("div", { class: "banner", role: "status" });
  readonly #problem = element("div", { class: "banner problem", role: "alert" });
  readonly #files = element("section", { class: "files", "aria-label": "Changed files" });
  readonly #history = element("section", { class: "history", "aria-label": "History" });
  readonly #detail: Detail;
  /** Null is the working tree. */
  #commit: string | null = null;
  #path: string | null = null;
  #limit = HISTORY_PAGE;
  #refreshing = false;
  #stale = false;

  constructor(private readonly daemon: Daemon) {
    this.#detail = new Detail(daemon, (action) => void this.#act(action));
  }

  async start(body: HTMLElement): Promise<void> {
    const name = defined(this.daemon.access.root.split("/").at(-1));
    document.title = `${name} · Muse`;
    fill(
      body,
      element(
        "header",
        { class: "top" },
        element("img", { src: "icon.svg", alt: "Muse", width: 26, height: 26 }),
        element("h1", {}, name),
        this.#branch,
        this.#link,
        button({ "aria-label": "Switch between light and dark", title: "Light or dark" }, flipTheme, "◐"),
      ),
      element("nav", {}, this.#files, this.#history),
      element("main", {}, this.#problem, this.#banner, this.#detail.root),
    );
    addEventListener("keydown", (event) => this.#onKey(event));
    this.daemon.onChanged = () => void this.#refresh();
    this.daemon.onClosed = () => {
      this.#link.classList.add("lost");
      fill(this.#link, "Disconnected. Run `muse ui` again.");
    };
    await this.#act(() => this.daemon.call("subscribe", {}));
  }

  /** A refusal or a warning stays on the page until the user does something else. */
  async #act(action: () => unknown): Promise<void> {
    fill(this.#problem);
    try {
      const result = await action();
      if (isPlainObject(result) && Array.isArray(result.warnings)) fill(this.#problem, result.warnings.join(" "));
    } catch (error) {
      fill(this.#problem, explain(error));
    }
    await this.#refresh();
  }

  /** Only one refresh runs at a time. All changes that come meanwhile are handled by one further refresh. */
  async #refresh(): Promise<void> {
    this.#stale = true;
    if (this.#refreshing) return;
    this.#refreshing = true;
    while (this.#stale) {
      this.#stale = false;
      await this.#load().catch((error) => this.#detail.showFailure(explain(error)));
    }
    this.#refreshing = false;
  }

  async #load(): Promise<void> {
    const { daemon } = this;
    const ref = this.#commit;
    const [status, commits, commit] = await Promise.all([
      daemon.call("status", {}),
      daemon.call("log", { all: true, graph: true, limit: this.#limit + 1 }),
      ref === null ? null : daemon.call("show", { ref, stat: true }).catch(() => this.#forgetCommit(ref)),
    ]);
    await untilReleased();
    if (ref !== this.#commit) return;
    const working = workingFiles(status);
    const files: readonly ListedFile[] = commit?.delta.files ?? working;
    const file = files.find(({ path }) => path === this.#path) ?? files[0];
    this.#path = file?.path ?? null;
    fill(this.#branch, status.branch ?? `detached at ${status.head?.slice(0, 8)}`);
    this.#showOperation(status);
    const choose = (change: () => void) => void this.#act(change);
    fill(
      this.#files,
      renderFiles(files, file, (path) => choose(() => (this.#path = path))),
    );
    fill(
      this.#history,
      renderHistory(commits.slice(0, this.#limit), {
        head: status.head,
        dirty: working.length,
        selected: ref,
        select: (id) => choose(() => (this.#commit = id)),
        older: commits.length > this.#limit ? () => choose(() => (this.#limit += HISTORY_PAGE)) : null,
      }),
    );
    await this.#detail.show(commit, file);
  }

  /** If `gc` removes the selected commit, the working tree is selected instead. */
  #forgetCommit(ref: string): null {
    if (this.#commit === ref) this.#commit = null;
    fill(this.#problem, `Commit ${ref.slice(0, 8)} cannot be read.`);
    this.#stale = true;
    return null;
  }

  #showOperation({ operation, conflicts }: Result<"status">): void {
    const method = CONTINUED.find((name) => name === operation);
    if (conflicts.length > 0) {
      const files = conflicts.length === 1 ? "1 file needs" : `${conflicts.length} files need`;
      fill(this.#banner, `A ${operation} is under way, and ${files} your choice.`);
    } else if (method === undefined) fill(this.#banner);
    else {
      const finish = () => void this.#act(() => this.daemon.call(method, { continue: true }));
      fill(
        this.#banner,
        "Every conflict is settled.",
        !this.daemon.access.readOnly &&
          button({ class: "primary", "data-key": "go" }, finish, `Continue the ${method}`),
      );
    }
  }

  #onKey(event: KeyboardEvent): void {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || !(target instanceof HTMLElement)) return;
    const list = key === "ArrowDown" || key === "ArrowUp" ? target.closest(".files, .history") : null;
    if (list !== null) {
      const rows: HTMLElement[] = [...list.querySelectorAll("button")];
      const next = rows[rows.indexOf(target) + (key === "ArrowDown" ? 1 : -1)];
      next?.focus();
      next?.click();
    } else if (key === "f" || key === "h") {
      (key === "f" ? this.#files : this.#history).querySelector<HTMLElement>('[aria-current="true"]')?.focus();
    } else if (key === " " && target instanceof HTMLButtonElement && target.ariaCurrent !== "true") return;
    else if (!this.#detail.onKey(key)) return;
    event.preventDefault();
  }
}
