import { flag, operands, text } from "../../inputs.ts";
import { showVerdict } from "../../render/verdict.ts";
import { quoted, table } from "../../style.ts";
import { definePlumbing } from "./plumbing-command.ts";

const paths = operands("<paths...>", "from the root", "file");

export const checkIgnore = definePlumbing({
  summary: "Test paths against .museignore",
  inputs: {
    paths,
    quiet: flag("-q, --quiet", "print nothing; exit with 1 unless all are ignored"),
    verbose: flag("-V, --verbose", "add the pattern that matched"),
  },
  unreadable: ["bad-settings"],
  async run({ paths, quiet, verbose }, cli) {
    const result = await cli.call("plumbing.check-ignore", { paths });
    const passed = !quiet || result.results.every(({ ignored }) => ignored);
    showVerdict(cli, result, { passed, quiet }, ({ results }) =>
      results.map(({ path, ignored, matching_pattern }) =>
        ignored ? `ignored  ${quoted(path)}${verbose ? `  [${matching_pattern}]` : ""}` : `ok       ${quoted(path)}`,
      ),
    );
  },
});

export const checkAttr = definePlumbing({
  summary: "Print the merge strategy that .museattributes sets for paths",
  inputs: {
    paths,
    dimension: text("-d, --dimension <name>", "* by default"),
    all_rules: flag("-A, --all-rules", "every rule that matches"),
  },
  unreadable: ["bad-settings"],
  async run(params, cli) {
    cli.show(await cli.call("plumbing.check-attr", params), ({ dimension, results }) =>
      results.map((result) => {
        const line = (of: string, strategy: string, source: string) =>
          `${quoted(result.path)}  dimension=${of}  strategy=${strategy}  (${source})`;
        const rules = "rule" in result ? [result.rule ?? []].flat() : result.matching_rules;
        if (rules.length === 0) return line(dimension, "auto", "no matching rule");
        return rules.map((rule) =>
          line(
            params.all_rules ? rule.dimension : dimension,
            rule.strategy,
            `rule ${rule.source_index}: ${rule.path_pattern}`,
          ),
        );
      }),
    );
  },
});

export const domainInfo = definePlumbing({
  summary: "Describe the repository's domain",
  inputs: { all_domains: flag("-a, --all-domains", "only list the domains") },
  async run(params, cli) {
    cli.show(await cli.call("plumbing.domain-info", params), (info) => {
      if (!("domain" in info)) return info.registered_domains;
      const capabilities = Object.entries(info.capabilities).flatMap(([name, has]) => (has ? name : []));
      return table([
        ["Domain:", info.domain],
        ["Plugin:", info.plugin_class ?? "(none)"],
        ["Merge mode:", info.schema.merge_mode],
        ["Capabilities:", capabilities.join(", ") || "(none)"],
        ["Dimensions:", info.schema.dimensions.map(({ name }) => name).join(", ") || "(none)"],
      ]);
    });
  },
});
