// Runs the benchmarks, or those named: `npm run bench -- status merge`. Each is a `*.bench.mjs` file beside this one.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { cpus, release, tmpdir, totalmem, type } from "node:os";
import { join } from "node:path";
import { Bench } from "./harness.mjs";
import { install } from "./install.mjs";

const all = readdirSync(import.meta.dirname).flatMap((file) => /^(.*)\.bench\.mjs$/.exec(file)?.[1] ?? []);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = chosen.find((name) => !all.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${all.join(", ")}.`);
  process.exit(1);
}

const git = execFileSync("git", ["--version"], { encoding: "utf8" }).trim();
console.log(
  `${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()} ${release()}, Node ${process.version}, ${git}`,
);
const prefix = realpathSync(mkdtempSync(join(tmpdir(), "muse-bench-prefix-")));
process.on("exit", () => rmSync(prefix, { recursive: true, force: true }));
const installed = install(prefix);
console.log(`The installed muse is ${installed.hasLauncher ? "the launcher" : "the Node client"}.`);
for (const name of chosen) {
  console.log(
    `\n### ${name}\n\n| Work | Muse | Compared with | Ratio | Target | Met |\n| --- | --- | --- | --- | --- | --- |`,
  );
  const bench = new Bench(installed);
  try {
    await (await import(`./${name}.bench.mjs`)).default(bench);
  } finally {
    await bench.close();
  }
}
