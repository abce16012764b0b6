import { relative } from "node:path";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { text, usageError } from "../../inputs.ts";
import { bold, dim, green, quoted, table, yellow } from "../../style.ts";

type Domain = Result<"domains">[number];

const WIDTH = 62;

export const domains = defineCommand({
  summary: "Show the domains and what their plugins can do, or start a new plugin",
  inputs: {
    name: text("--new <name>", "write a working plugin, with a test, into a new folder"),
    directory: text("--dir <folder>", "the folder for --new; the name by default", "folder"),
  },
  async run({ name, directory }, cli) {
    if (name === undefined) {
      if (directory !== undefined)
        throw usageError("--dir goes with --new.", "Try `muse domains --new NAME --dir FOLDER`.");
      return cli.show(await cli.call("domains", {}), dashboard);
    }
    cli.show(await cli.call("domains.new", { name, directory }), ({ folder, files }) => {
      const typed = forShell(relative(cli.cwd, folder) || ".");
      return [
        `Wrote the ${name} plugin to ${folder}: ${files.join(", ")}`,
        "",
        `Describe your files in format.js, and name their endings in package.json. Then:`,
        `  npm test --prefix ${typed}`,
        `  muse domains add ${typed}`,
      ];
    });
  },
});

function forShell(path: string): string {
  return /^[\w./][\w./-]*$/.test(path) ? path : `'./${path.replaceAll("'", "'\\''")}'`;
}

function dashboard(all: readonly Domain[]): Lines {
  const title = "Muse Domain Plugin Dashboard";
  const rule = dim("─".repeat(WIDTH));
  return [
    `╔${"═".repeat(WIDTH)}╗`,
    `║${bold(title.padStart((WIDTH + title.length) / 2).padEnd(WIDTH))}║`,
    `╚${"═".repeat(WIDTH)}╝`,
    "",
    `Registered domains: ${all.filter(({ source }) => source !== "missing").length}`,
    rule,
    all.map(entry),
    rule,
  ];
}

function entry({ name, active, source, folder, extensions, capabilities, schema, notice }: Domain): Lines {
  const rows =
    notice === null
      ? [
          ["Module:", source === "built-in" ? "built in" : quoted(folder ?? "")],
          ["Files:", shortList(extensions, 8)],
          ["Capabilities:", capabilities.join(" · ")],
          ["Schema:", `v${schema.schema_version} · top_level: ${schema.top_level} · merge_mode: ${schema.merge_mode}`],
          [
            "Dimensions:",
            shortList(
              schema.dimensions.map((dimension) => dimension.name),
              5,
            ),
          ],
        ]
      : [...(folder === null ? [] : [["Module:", quoted(folder)]]), ["Problem:", yellow(notice)]];
  return [
    "",
    active === "true" ? `${green("●")} ${bold(name)} ${dim("← active repo domain")}` : `○ ${bold(name)}`,
    table(rows).map((row) => `  ${row}`),
  ];
}

function shortList(names: readonly string[], most: number): string {
  if (names.length <= most) return names.join(", ") || "none";
  return `${names.slice(0, most).join(", ")}, … (${names.length} total)`;
}
