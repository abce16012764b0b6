import type { SymbolEdit } from "../../rpc/methods/code.ts";
import { dim, green, quoted, red, yellow } from "../style.ts";

/** Such as "renamed from a.py::old, body changed". */
export function wordsForChanges({ changes, old_address }: Pick<SymbolEdit, "changes" | "old_address">): string {
  return changes
    .map((change, at) => {
      if (change === "added" || change === "removed") return change;
      if (change !== "renamed" && change !== "moved") return `${change} changed`;
      return at === 0 && old_address !== null ? `${change} from ${quoted(old_address)}` : change;
    })
    .join(", ");
}

export function renderSymbolEdit(edit: SymbolEdit): string {
  const subject = `${edit.kind} ${quoted(edit.address)}`;
  if (edit.change === "added") return green(`+ ${subject}`);
  return edit.change === "removed"
    ? red(`- ${subject}`)
    : `${yellow(`~ ${subject}`)} ${dim(`(${wordsForChanges(edit)})`)}`;
}
