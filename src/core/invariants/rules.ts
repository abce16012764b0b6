import { resolve } from "node:path";
import * as z from "zod";
import type { OperationContext } from "../context/operation-context.ts";
import { badSettings, describeIssue, parseToml, readSettingsText } from "../disk/documents.ts";
import { refusal } from "../errors.ts";

// Strict, because a misplaced rule or parameter would otherwise be ignored, and the check would pass on the defaults.
const ruleSchema = z.strictObject({
  name: z.string().optional(),
  severity: z
    .string()
    .toLowerCase()
    .pipe(z.enum(["info", "warning", "error"]))
    .default("warning"),
  rule_type: z.string(),
  description: z.string().optional(),
  /** Python Muse accepts this, and does not use it either. */
  scope: z.string().optional(),
  params: z.record(z.string(), z.unknown()).default({}),
});

const fileSchema = z.strictObject({ rule: z.array(ruleSchema).default([]) });

export type Severity = z.output<typeof ruleSchema>["severity"];

export interface Rule {
  readonly name: string;
  readonly severity: Severity;
  readonly rule_type: string;
  readonly params: Readonly<Record<string, unknown>>;
  /** The file that it came from. Absent for a default rule. */
  readonly file?: string;
}

/** The rules in the named file, or else in `.muse/<domain>_invariants.toml`. If there are none, the defaults. */
export function readRules(
  ctx: Pick<OperationContext, "repo" | "caller">,
  domain: string,
  defaults: readonly Rule[],
  named?: string,
): readonly Rule[] {
  const file = named === undefined ? ctx.repo.recordPath(`${domain}_invariants.toml`) : resolve(ctx.caller.cwd, named);
  const text = readSettingsText(file);
  if (text === null && named !== undefined) {
    throw refusal("no-such-file", `There is no rules file at ${named}.`, "Check the path, or leave out --rules.");
  }
  const rules = text === null ? [] : parseToml(text, fileSchema, file).rule;
  return rules.length === 0 ? defaults : rules.map((rule) => ({ ...rule, name: rule.name ?? rule.rule_type, file }));
}

/** A misspelt parameter is an error, since the rule would otherwise pass on its default. */
export function paramsOf<Shape extends z.ZodRawShape>(rule: Rule, shape: Shape) {
  const result = z.strictObject(shape).safeParse(rule.params);
  if (result.success) return result.data;
  throw badSettings(rule.file ?? "the default rules", `rule "${rule.name}": ${describeIssue(result.error)}`);
}
