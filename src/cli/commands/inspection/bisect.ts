import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { operands, optional, text, texts } from "../../inputs.ts";
import { commitHeader } from "../../render/commit.ts";
import { plural, yellow } from "../../style.ts";
import type { TimeZone } from "../../time-zone.ts";

const named = ({ commit_id, message }: { commit_id: string; message: string }) =>
  `${yellow(shortId(commit_id))} ${message}`;

export function renderSession(
  { status, bad, good, next, remaining, steps, first_bad, suspects }: Result<"bisect.log">,
  zone: TimeZone,
): Lines {
  if (next !== null)
    return `Testing ${named(next)} (${plural(remaining, "commit")} left, about ${plural(steps, "step")})`;
  if (first_bad !== null) return [`${first_bad.commit_id} is the first bad commit`, commitHeader(first_bad, zone)];
  if (status === "none") return "There is no bisect in progress.";
  if (status === "inconclusive") {
    return ["Only skipped commits are left. The first bad commit is one of:", suspects.map((one) => `  ${named(one)}`)];
  }
  const missing = [bad === null && "`muse bisect bad`", good.length === 0 && "`muse bisect good REVISION`"];
  return `Waiting for ${missing.filter(Boolean).join(" and ")}`;
}

export function renderReset({ action, branch, commit_id }: Result<"bisect.reset">): string {
  return action === "none"
    ? "There is no bisect in progress."
    : `The bisect is over; back on ${branch ?? shortId(commit_id)}`;
}

export const start = defineCommand({
  summary: "Begin a search for the first bad commit",
  inputs: {
    revisions: operands("[revisions...]", "a bad commit, and then good ones", "revision"),
    bad: text("--bad <revision>", "a commit that has the fault", "revision"),
    good: texts("--good <revisions...>", "commits that do not", "revision"),
  },
  async run({ revisions, bad = revisions.shift(), good }, cli) {
    cli.show(await cli.call("bisect.start", { bad, good: [...revisions, ...good] }), (shown) =>
      renderSession(shown, cli.zone),
    );
  },
});

const verdict = (method: "bisect.good" | "bisect.bad" | "bisect.skip", summary: string, about = "HEAD by default") =>
  defineCommand({
    summary,
    inputs: { refs: operands("[revisions...]", about, "revision") },
    async run(params, cli) {
      cli.show(await cli.call(method, params), (shown) => renderSession(shown, cli.zone));
    },
  });

export const good = verdict("bisect.good", "Say that a commit does not have the fault");
export const bad = verdict("bisect.bad", "Say that a commit has the fault");
export const skip = verdict(
  "bisect.skip",
  "Pass over commits that cannot be tested",
  "commits or ranges A..B; HEAD by default",
);

export const next = defineCommand({
  summary: "Check out the commit that is to be tested",
  inputs: {},
  async run(_, cli) {
    cli.show(await cli.call("bisect.next", {}), (shown) => renderSession(shown, cli.zone));
  },
});

export const log = defineCommand({
  summary: "Show the verdicts so far, and what comes next",
  inputs: {},
  async run(_, cli) {
    cli.show(await cli.call("bisect.log", {}), (session) => [
      session.log.map((entry) => `${entry.verdict.padEnd(4)} ${named(entry)}`),
      renderSession(session, cli.zone),
    ]);
  },
});

export const reset = defineCommand({
  summary: "End the search, and return to where it began",
  inputs: { ref: optional("[revision]", "go here instead", "revision") },
  async run(params, cli) {
    cli.show(await cli.call("bisect.reset", params), renderReset);
  },
});
