import * as z from "zod";
import { groupBy } from "../../../common/group-by.ts";
import { nameOf } from "../../../core/disk/paths.ts";
import type { Finding, Invariants } from "../../../core/invariants/check.ts";
import { paramsOf, type Rule } from "../../../core/invariants/rules.ts";
import { addressOf, isInterface, type SourceFile } from "../parsing/source-file.ts";
import { cyclesIn, dependenciesOf } from "./import-graph.ts";
import { allSources } from "./sources.ts";

type Sources = readonly SourceFile[];

function maxComplexity(files: Sources, rule: Rule): Finding[] {
  const { threshold } = paramsOf(rule, { threshold: z.int().min(1).default(10) });
  return files.flatMap((file) =>
    file.outline.symbols
      .filter(({ kind, branches }) => (kind === "function" || kind === "method") && branches + 1 > threshold)
      .map((symbol) => ({
        address: addressOf(file, symbol),
        description: `complexity ${symbol.branches + 1} is above the threshold of ${threshold}`,
      })),
  );
}

function noCircularImports(files: Sources, rule: Rule): Finding[] {
  paramsOf(rule, {});
  return cyclesIn(dependenciesOf(files).filter(({ imported }) => !imported.typeOnly)).map(
    ([address = "", ...rest]) => ({
      address,
      description: `import cycle: ${[address, ...rest, address].join(" -> ")}`,
    }),
  );
}

/** Applies only to languages in which a symbol can be reached only by importing its file. */
function noDeadExports(files: Sources, rule: Rule): Finding[] {
  paramsOf(rule, {});
  const importers = groupBy(dependenciesOf(files), ({ to }) => to.path);
  const isEntryPoint = ({ path, outline }: SourceFile) =>
    /^(__init__\.py|index\.\w+)$/.test(nameOf(path)) || outline.members.some(({ name }) => name === "__all__");
  const modules = files.filter(
    (file) => /^(Python|JavaScript|TypeScript|TSX)$/.test(file.language) && !isEntryPoint(file),
  );
  return modules.flatMap((file) => {
    const isImported = (name: string) =>
      importers
        .get(file.path)
        ?.some(
          ({ from, imported }) =>
            from.outline.references.has(name) ||
            (imported.member === "*" && (imported.exported || name === "default")) ||
            imported.member === name,
        );
    return file.outline.members
      .filter((symbol) => (symbol.kind === "function" || symbol.kind === "class") && isInterface(file, symbol))
      .filter(
        ({ name, heading }) =>
          name !== "main" && !isImported(name) && !(/^export default\b/.test(heading) && isImported("default")),
      )
      .map((symbol) => ({
        address: addressOf(file, symbol),
        description: `public ${symbol.kind} that no file imports`,
      }));
  });
}

function testCoverageFloor(files: Sources, rule: Rule): Finding[] {
  const { min_ratio } = paramsOf(rule, { min_ratio: z.number().min(0).max(1).default(0.3) });
  // Normalises a name, so that TestTotal and testTotal match like test_total.
  const plain = (name: string) => name.toLowerCase().replaceAll("_", "");
  const names = new Set(files.flatMap(({ outline }) => outline.symbols.map(({ name }) => plain(name))));
  const functions = files.flatMap((file) =>
    file.outline.symbols.filter(
      (one) => one.kind === "function" && isInterface(file, one) && !/^test(?![a-z])/.test(one.name),
    ),
  );
  const tested = functions.filter(({ name }) => names.has(`test${plain(name)}`)).length;
  if (tested >= min_ratio * functions.length) return [];
  const description = `${tested} of ${functions.length} public functions have a test, below the floor of ${Math.round(min_ratio * 100)}%`;
  return [{ address: "repo", description }];
}

/** For `checkInvariants`. */
export const codeInvariants: Invariants<Sources> = {
  domain: "code",
  defaults: [
    { name: "complexity_gate", severity: "warning", rule_type: "max_complexity", params: {} },
    { name: "no_cycles", severity: "error", rule_type: "no_circular_imports", params: {} },
    { name: "dead_exports", severity: "warning", rule_type: "no_dead_exports", params: {} },
  ],
  read: allSources,
  types: {
    max_complexity: maxComplexity,
    no_circular_imports: noCircularImports,
    no_dead_exports: noDeadExports,
    test_coverage_floor: testCoverageFloor,
  },
};
