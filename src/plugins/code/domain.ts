import type { DomainEntry } from "../domain-entry.ts";
import { EXTENSIONS } from "./languages/file-types.ts";

const GENERATED = ["node_modules/", "__pycache__/", ".venv/", "venv/", ".tox/", "dist/", "build/"];
const CACHES = [".nox/", ".eggs/", ".mypy_cache/", ".ruff_cache/", ".pytest_cache/", ".coverage/", "htmlcov/"];

export const codeDomain: DomainEntry = {
  name: "code",
  skipped: [...GENERATED, ...CACHES],
  suggestedIgnores: [...GENERATED, "*.pyc", "*.pyo", "*.egg-info/"],
  gitignore: true,
  // A file that is not code has no public symbols.
  unclaimedBump: "patch",
  extensions: EXTENSIONS,
};
