import type { CheckReport } from "../../rpc/invariants.ts";
import type { Cli } from "../cli.ts";
import { flag, optional, text } from "../inputs.ts";
import { dim, green, plural, quoted, red, yellow } from "../style.ts";

export const checkInputs = {
  commit: optional("[commit]", "the commit to check; HEAD by default", "revision"),
  strict: flag("--strict", "exit with 1 when a violation has severity error"),
  rules: text("--rules <file>", "a rules file to use instead of the repository's", "file"),
};

const PAINT = { error: red, warning: yellow, info: dim };

export function showCheck(cli: Cli, report: CheckReport, strict?: boolean): void {
  if (strict && report.has_errors) cli.exitCode = 1;
  const { violations } = report;
  const total = (severity: string) => plural(violations.filter((one) => one.severity === severity).length, severity);
  cli.show(report, () => [
    `check [${report.domain}] ${report.commit_id.slice(0, 8)} — ${plural(report.rules_checked, "rule")}`,
    violations.map(
      ({ rule_name, severity, address, description }) =>
        `  ${PAINT[severity](`[${rule_name}]`)} ${quoted(address)}: ${description}`,
    ),
    violations.length === 0 ? green("No violations") : `${total("error")}, ${total("warning")}`,
  ]);
}
