// `repo.json`, which says what a repository is and which format it has.
import { join } from "node:path";
import * as z from "zod";
import { DEFAULT_DOMAIN, DOMAIN_NAME } from "../../common/domain-name.ts";
import { parseJson } from "../disk/documents.ts";
import { readIfPresent } from "../disk/files.ts";
import { refusal } from "../errors.ts";
import type { StoreFormat } from "../store/store.ts";
import { COMPACT_FEATURE, checkFormat, requiredBy } from "./format-gate.ts";

type Fields = Readonly<Record<string, unknown>>;

const repoIdSchema = z.string().regex(/^\w[\w.-]*$/);
const common = {
  domain: z.union([z.literal(""), z.string().regex(DOMAIN_NAME)]).nullish(),
  bare: z.boolean().optional(),
  /** This default is here, and not among the settings, because Python Muse drops the settings that it does not know. */
  gitignore: z.boolean().optional(),
};

/**
 * A compact repository has its id under another name. Python Muse and the first build of 0.2.0 ignore `requires`, and
 * would take the repository for an empty one. Without a `repo_id`, they stop.
 */
const SCHEMAS = {
  default: z
    .object({ repo_id: repoIdSchema, ...common })
    .transform(({ repo_id, ...rest }) => ({ id: repo_id, ...rest })),
  compact: z.object({ id: repoIdSchema, ...common }),
};

const fieldsSchema = z.looseObject({});

export const identityFile = (sharedDir: string) => join(sharedDir, "repo.json");

export function readIdentity(sharedDir: string) {
  const file = identityFile(sharedDir);
  const text = readIfPresent(file)?.toString();
  if (text === undefined) {
    throw refusal("not-a-repository", `${file} is missing.`, "If the repository moved, move it back.");
  }
  const fields: Fields = parseJson(text, fieldsSchema, file);
  // The format is checked first, because a newer format may store the other fields in another shape.
  checkFormat(fields, file);
  const format: StoreFormat = requiredBy(fields).includes(COMPACT_FEATURE) ? "compact" : "default";
  const { id, domain, bare, gitignore } = parseJson(text, SCHEMAS[format], file);
  return { id, domain: domain || DEFAULT_DOMAIN, bare: bare === true, gitignore: gitignore === true, format, fields };
}

/** The fields of `repo.json` for a repository with this id and format. All others stay as they are. */
export function withFormat(fields: Fields, id: string, format: StoreFormat): Fields {
  const others = requiredBy(fields).filter((name) => name !== COMPACT_FEATURE);
  const wasCompact = others.length < requiredBy(fields).length;
  const rest = Object.fromEntries(
    Object.entries(fields).filter(([name]) => name !== "requires" && name !== (wasCompact ? "id" : "repo_id")),
  );
  if (format === "compact") return { ...rest, id, requires: [...others, COMPACT_FEATURE] };
  return { repo_id: id, ...rest, ...(others.length > 0 && { requires: others }) };
}
