import { resolve } from "node:path";
import * as z from "zod";
import { DOMAIN_NAME } from "../../common/domain-name.ts";
import { badSettings, describeIssue, readSettingsText } from "../../core/disk/documents.ts";
import { messageOf, refusal } from "../../core/errors.ts";

export const extensionsSchema = z
  .array(
    z
      .string()
      .toLowerCase()
      .regex(/^\.[^/\s*]+$/, 'expected an ending with its dot, such as ".fasta"'),
  )
  .min(1);

const packageSchema = z.object({
  main: z.string().default("plugin.js"),
  muse: z.object(
    {
      domain: z.string().regex(DOMAIN_NAME, "expected a lowercase name"),
      extensions: extensionsSchema,
      references: z.boolean().optional(),
    },
    'expected an object such as {"domain": "genomics", "extensions": [".fasta"]}',
  ),
});

/** What a plugin's package.json says of it. Reading that runs none of its code. */
export interface Manifest {
  readonly domain: string;
  readonly extensions: readonly string[];
  /** Whether the plugin has `references`. Without this, a commit does not start it to ask. */
  readonly references?: boolean;
  /** The absolute path of the module. */
  readonly entry: string;
}

export function readManifest(folder: string): Manifest {
  const file = resolve(folder, "package.json");
  const { main, muse } = readJsonSettings(file, packageSchema);
  return { ...muse, entry: resolve(folder, main) };
}

export function readJsonSettings<Value>(file: string, schema: z.ZodType<Value>): Value {
  const text = readSettingsText(file);
  if (text === null) {
    throw refusal("not-found", `${file} does not exist.`, "`muse domains --new NAME` writes a plugin to start from.");
  }
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw badSettings(file, messageOf(error));
  }
  const result = schema.safeParse(json);
  if (!result.success) throw badSettings(file, describeIssue(result.error));
  return result.data;
}
