import * as z from "zod";
import { id, text } from "./shapes.ts";

export const checkParams = () => ({
  commit: text("The commit to check; HEAD by default"),
  rules: text("A rules file to use instead of the repository's"),
});

export const checkReport = () =>
  z.object({
    commit_id: id,
    domain: z.string(),
    violations: z.array(
      z.object({
        rule_name: z.string(),
        severity: z.enum(["info", "warning", "error"]),
        address: z.string(),
        description: z.string(),
      }),
    ),
    rules_checked: z.int(),
    has_errors: z.boolean(),
    has_warnings: z.boolean(),
  });

export type CheckReport = z.output<ReturnType<typeof checkReport>>;
