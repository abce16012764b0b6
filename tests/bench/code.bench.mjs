// Commits and status in a large tree of source files.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { race, timed } from "./harness.mjs";
import { pathOf } from "./make-tree.mjs";

const FILES = Number(process.env.MUSE_BENCH_CODE_FILES ?? 10_000);
const FUNCTIONS = 12;

const functionOf = (file, index, limit) => `export function total${file}_${index}(items: Item[]): number {
  let sum = 0;
  for (const item of items) {
    if (item.price > ${limit}) sum += item.price * item.count;
  }
  return sum;
}
`;

function write(root, extension, file, limit = 0) {
  const path = join(root, pathOf(file).replace(".txt", extension));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(
    path,
    Array.from({ length: FUNCTIONS }, (_, index) => functionOf(file, index, index === 5 ? limit : 0)).join("\n"),
  );
}

export default async function (bench) {
  const size = `${FILES.toLocaleString("en")} files`;
  const [code, plain] = [".ts", ".txt"].map((extension) => {
    const root = bench.repository("muse", extension.slice(1), "--domain", "code");
    for (let file = 0; file < FILES; file++) write(root, extension, file);
    return root;
  });
  const first = (root) => timed(() => bench.muse(root, "commit", "-m", "First"));
  const asText = await first(plain);
  bench.compare(`First commit of TypeScript, ${size}`, await first(code), "the same as `.txt`", asText);
  await bench.untilWatching(plain);
  await bench.untilWatching(code);

  let edits = 0;
  const before = () => write(code, ".ts", ++edits % FILES, edits);
  const commit = () => {
    if (!bench.muse(code, "commit", "-m", "Edit").includes("1 symbol changed"))
      throw new Error("The edit was not read by symbol.");
  };
  const { muse, node } = await race(25, { muse: { before, run: commit }, node: bench.emptyNode });
  bench.compare(`\`commit\` of one function, ${size}`, muse, "`node -e 0`", node, { atMost: 4 });

  const status = await race(15, {
    plain: { before, run: () => bench.time(code, "muse", "status") },
    symbols: { before, run: () => bench.time(code, "muse", "status", "--symbols") },
  });
  bench.compare(`\`status\` after an edit to code, ${size}`, status.plain, "`node -e 0`", node);
  bench.compare("The same with `--symbols`", status.symbols, "`node -e 0`", node);
}
