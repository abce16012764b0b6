import { defined } from "../../../common/defined.ts";
import type { Merged, MergeOptions } from "../../../core/plugin-api/contract.ts";
import { Settler } from "../../midi/merge/settler.ts";
import { changedBy, trioOfRoots } from "../compare/trio.ts";
import type { Format } from "../model/format.ts";
import { Unmergeable } from "../model/format.ts";
import type { Project } from "../model/project.ts";
import { readProject } from "../model/project.ts";
import { mentionsIn } from "../syntax/tokens.ts";
import { mergeTrees } from "./merge-tree.ts";

/** The result never holds conflict markers. If its parts cannot be trusted together, the whole file is one clash. */
export function mergeProjects(
  format: Format,
  base: Project | null,
  ours: Project,
  theirs: Project,
  options: MergeOptions,
): Merged<Project> {
  const isSame = (a: Project, b: Project | null) => b !== null && Buffer.compare(a.bytes, b.bytes) === 0;
  if (isSame(theirs, ours) || isSame(theirs, base)) return { state: ours, clashes: [] };
  if (isSame(ours, base)) return { state: theirs, clashes: [] };
  try {
    if (base !== null) return mergeByContent(format, [base, ours, theirs], options);
    if (isResave(format, ours, theirs)) return { state: ours, clashes: [] };
    throw new Unmergeable("both sides added the file, with different content");
  } catch (error) {
    if (!(error instanceof Unmergeable)) throw error;
    if (base !== null && isResave(format, base, theirs)) return { state: ours, clashes: [] };
    if (base !== null && isResave(format, base, ours)) return { state: theirs, clashes: [] };
    const settler = new Settler(options);
    const clash = { key: "whole file", dimension: "project", address: "the whole file", description: error.message };
    return { state: { base: base ?? ours, ours, theirs }[settler.pick(clash)], clashes: settler.clashes };
  }
}

function isResave(format: Format, before: Project, after: Project): boolean {
  return (
    before.schema === after.schema && !changedBy(trioOfRoots(format, format.link([before.root, after.root])), "ours")
  );
}

function mergeByContent(
  format: Format,
  inputs: readonly [Project, Project, Project],
  options: MergeOptions,
): Merged<Project> {
  const [base, ours, theirs] = inputs;
  const schemas = new Set(inputs.map(({ schema }) => schema));
  if (schemas.size > 1) throw new Unmergeable(`it was saved in different formats (${[...schemas].join(", ")})`);
  const [first, second, third] = format.link(inputs.map(({ root }) => root));
  const versions = [defined(first), defined(second), defined(third)] as const;
  const settler = new Settler(options);
  const { tree, hadClashes } = mergeTrees(format, versions, settler);
  const root = format.unlink(tree, { versions, hadClashes });
  if (mentionsIn(root).used.size > 0 && root.print().includes("\0")) {
    throw new Unmergeable("the merged file would refer to something that is no longer there");
  }
  const merged = readProject(format, ours.write(root));
  const fault = newFault(format, merged, [base, ours, theirs]);
  if (fault !== undefined) throw new Unmergeable(`in the merged file, ${fault}`);
  const program = merged.untestedIn;
  const notice = program && `Muse cannot try the result in ${program}, so open it there and check it.`;
  return { state: merged, clashes: settler.clashes, notice };
}

/** Real files break some invariants, so only a breach that the inputs do not account for counts. */
function newFault(format: Format, merged: Project, inputs: readonly Project[]): string | undefined {
  const faults = format.faults(merged.root);
  const known = faults.length === 0 ? [] : inputs.map(({ root }) => format.faults(root));
  return [...new Set(faults)].find((fault) => {
    const [found = 0, base = 0, ours = 0, theirs = 0] = [faults, ...known].map(
      (list) => list.filter((one) => one === fault).length,
    );
    return found > Math.max(ours, theirs, ours + theirs - base);
  });
}
