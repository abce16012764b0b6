import { type Dirent, readdirSync } from "node:fs";
import { BUILT_IN } from "../built-in.ts";
import { codeDomain } from "./domain.ts";

const PROJECT_FILE =
  /^(package\.json|cargo\.toml|go\.mod|pyproject\.toml|setup\.py|pom\.xml|build\.gradle(\.kts)?|cmakelists\.txt|gemfile|composer\.json|.+\.(sln|csproj))$/;
const MAX_FOLDERS = 100;

/** Whether a folder is a software project, judged by the names near its top. A song with a script beside it is none. */
export function looksLikeSource(root: string): boolean {
  const folders = [root];
  let balance = 0;
  for (const folder of folders) {
    for (const entry of entriesOf(folder).filter(({ name }) => !name.startsWith("."))) {
      const name = entry.name.toLowerCase();
      if (folder === root && PROJECT_FILE.test(name)) return true;
      if (entry.isDirectory() && folders.length < MAX_FOLDERS) folders.push(`${folder}/${entry.name}`);
      const owner = BUILT_IN.find(({ extensions }) => extensions.some((extension) => name.endsWith(extension)));
      if (owner !== undefined) balance += owner === codeDomain ? 1 : -1;
    }
  }
  return balance > 0;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
