import { groupBy } from "../../../common/group-by.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Cli, Lines } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import { operand, text } from "../../inputs.ts";
import { dim, plural, quoted, red } from "../../style.ts";

type Carried = Result<"git.export">;

export const gitImport = defineCommand({
  summary: "Bring a git repository's branches and tags into Muse, or what is new in them",
  inputs: {
    source: operand("<git-dir>", "a git checkout or bare repository", "folder"),
    directory: operand("<folder>", "a new folder, an earlier import, or the git checkout itself", "folder"),
    domain: text("-d, --domain <name>", "the kind of work, for a new repository; code by default"),
  },
  inClient: always,
  async run(params, cli) {
    const result = await cli.call("git.import", { ...params, search_path: cli.env.PATH });
    showCarried(
      cli,
      result,
      `Imported ${plural(result.commits, "commit")} into ${result.root}${result.created ? `, on ${result.branch}` : ""}`,
    );
  },
});

export const gitExport = defineCommand({
  summary: "Send every branch and tag to a git repository",
  inputs: {
    target: operand("<git-dir>", "a git checkout or bare repository; a bare one is made if need be", "folder"),
  },
  inClient: always,
  async run(params, cli) {
    const result = await cli.call("git.export", { ...params, search_path: cli.env.PATH });
    const place = `${result.created ? "a new bare repository, " : ""}${result.git_dir}`;
    showCarried(cli, result, `Exported ${plural(result.commits, "commit")} to ${place}`);
  },
});

const hasFailed = ({ status }: Carried["branches"][number]) => status === "diverged" || status === "blocked";
const shortened = (example: string) => (/^[0-9a-f]{40,}$/.test(example) ? example.slice(0, 8) : quoted(example));

function showCarried(cli: Cli, result: Carried, headline: string): void {
  if ([...result.branches, ...result.tags].some(hasFailed)) cli.exitCode = 1;
  cli.show(result, ({ branches, tags, not_carried }) => [
    headline,
    renderRefs("Branches", "branch", branches),
    renderRefs("Tags", "tag", tags),
    not_carried.length > 0 && "Not carried:",
    not_carried.map(({ note, count, examples }) => {
      const more = count > examples.length ? `, and ${count - examples.length} more` : "";
      return [`  ${note}:`, dim(`    ${examples.map(shortened).join(", ")}${more}`)];
    }),
  ]);
}

function renderRefs(title: string, noun: string, refs: Carried["branches"]): Lines {
  const counts = Array.from(
    groupBy(refs, ({ status }) => status),
    ([status, all]) => `${all.length} ${status.replaceAll("_", " ")}`,
  );
  const state = (status: string) => (status === "diverged" ? "has diverged, and was left" : "was not moved");
  return [
    refs.length > 0 && `${title}: ${counts.join(", ")}`,
    refs
      .filter(hasFailed)
      .map(({ name, status, reason }) => red(`  The ${noun} ${quoted(name)} ${state(status)}: ${reason}`)),
  ];
}
