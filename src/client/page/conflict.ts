import type { Params } from "../../rpc/methods/index.ts";
import type { ConflictReport } from "../../rpc/shapes.ts";
import { button, type Content, element } from "./dom.ts";

export type Conflict = ConflictReport["conflict_details"][number];

export interface ConflictView {
  /** The clash that the roll shows. */
  readonly selected: string | undefined;
  /** Null where there is no roll. */
  readonly select: ((id: string) => void) | null;
  readonly readOnly: boolean;
  settle(choice: Omit<Params<"resolve">, "paths">): void;
}

/** A row for each clash, or one for the whole file where it has none. */
export function renderConflict({ clashes, names }: Conflict, view: ConflictView): Content {
  // The buttons are keyed by position, so that the focus moves to the next clash when this one is resolved.
  const picks = (conflict: string | undefined, verb: string, place = -1) =>
    !view.readOnly &&
    (["ours", "theirs"] as const).map((take) => {
      // Double clicks are ignored, because the second click would land on the next clash.
      const pick = ({ detail }: MouseEvent) => detail < 2 && view.settle({ take, conflict });
      return button({ class: `pick ${take}`, "data-key": `${take} ${place}` }, pick, `${verb} ${names[take]}`);
    });
  const rows = clashes.map(({ id, address, description }, place) => {
    const words = [element("strong", {}, address), element("small", {}, description)];
    const { select } = view;
    const current = select !== null && id === view.selected;
    return element(
      "li",
      { class: current ? "current" : undefined },
      select === null
        ? element("span", { class: "words" }, words)
        : button({ class: "words", "data-key": id, "aria-current": current }, () => select(id), words),
      picks(id, "Keep", place),
    );
  });
  const whole = (words: string, ...content: Content[]) =>
    element("li", {}, element("span", { class: "words" }, words), content);
  const asItIs =
    view.select === null &&
    !view.readOnly &&
    button({ "data-key": "done" }, () => view.settle({ take: "done" }), "Keep it as saved");
  return element(
    "ul",
    { class: "clashes", "aria-label": "Conflicts" },
    rows,
    clashes.length === 0
      ? whole("The whole file", picks(undefined, "Keep"), asItIs)
      : clashes.length > 1 && whole(`All ${clashes.length} at once`, picks("all", "All from")),
  );
}
