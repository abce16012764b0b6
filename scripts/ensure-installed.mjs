// Lets `npm start` and `npm test` work in a fresh clone.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

if (
  Object.keys({ ...dependencies, ...devDependencies }).some((name) => !existsSync(join(root, "node_modules", name)))
) {
  execFileSync("npm", ["ci", "--ignore-scripts", "--include=dev"], { cwd: root, stdio: "inherit" });
}
