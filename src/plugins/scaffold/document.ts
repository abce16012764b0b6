import * as z from "zod";
import { awMap, type Counts, gCounter, type Keyed, lwwRegister, orSet, rga, vectorClock } from "../index.ts";

export type Fields = Readonly<Record<string, unknown>>;

export interface Document {
  /** By their `id`, which each also holds. */
  readonly records: Keyed<Fields>;
  /** The value of each part that is not empty, in canonical form. */
  readonly metadata: Keyed<unknown>;
}

const isObject = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

// Objects with user-chosen keys are checked in place, because a copy would lose a key called `__proto__`.
const counts = z.custom<Counts>(
  (value) => isObject(value) && Object.values(value).every((count) => z.int().min(0).safeParse(count).success),
  "expected a whole number for each name",
);
const record = z.custom<Fields & { id: string }>(
  (value) => isObject(value) && typeof value.id === "string",
  'expected an object with a string "id"',
);
const string = z.string();
const tagged = <Entry extends z.ZodType>(entry: Entry) =>
  z.strictObject({ entries: z.array(entry), tombstones: z.array(string).default([]) });

function part<Value>(name: string, schema: z.ZodType<Value>, type: { empty: Value; join(a: Value, b: Value): Value }) {
  const parse = (value: unknown) => parsed(schema, value, [name]);
  return { name, empty: type.empty, join: (a: unknown, b: unknown): unknown => type.join(parse(a), parse(b)) };
}

/** The CRDTs that a file may hold beside its records. */
export const PARTS = [
  part("title", z.strictObject({ value: string, timestamp: z.number().min(0), author: string }), lwwRegister),
  part("labels", tagged(z.strictObject({ element: string, token: string })), orSet),
  part("settings", tagged(z.strictObject({ key: string, value: string, token: string })), awMap),
  part(
    "notes",
    z
      .array(
        z.strictObject({
          id: string,
          value: string,
          deleted: z.boolean().default(false),
          parent_id: string.nullable(),
        }),
      )
      .readonly(),
    rga,
  ),
  part("counter", counts, gCounter),
  part("clock", counts, vectorClock),
];

function parsed<Value>(schema: z.ZodType<Value>, value: unknown, at: readonly string[]): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new Error(`${[...at, ...(issue?.path ?? [])].join(".") || "the file"}: ${issue?.message}`);
}

/** Sets some parts. Empty ones are left out, and the rest keep one order, so that equal documents are written alike. */
export function withParts({ records, metadata }: Document, values: Keyed<unknown>): Document {
  const parts = PARTS.flatMap(({ name, empty }) => {
    const value = values.get(name) ?? metadata.get(name) ?? empty;
    return JSON.stringify(value) === JSON.stringify(empty) ? [] : [[name, value] as const];
  });
  return { records, metadata: new Map(parts) };
}

export function parseDocument(bytes: Uint8Array): Document {
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[Buffer.from(bytes.subarray(0, 2)).toString("hex")];
  const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  const json: unknown = JSON.parse(text);
  checkLossless(text, json);
  const partShapes = Object.fromEntries(PARTS.map(({ name }) => [name, z.unknown().optional()]));
  const file = parsed(z.strictObject({ ...partShapes, records: z.array(record).default([]) }), json, []);
  const records = new Map<string, Fields>();
  for (const fields of file.records) {
    if (records.has(fields.id)) throw new Error(`two records have the id "${fields.id}"`);
    records.set(fields.id, fields);
  }
  const given = new Map<string, unknown>(Object.entries(file));
  const values = PARTS.map(({ name, empty, join }) => [name, join(given.get(name) ?? empty, empty)] as const);
  return withParts({ records, metadata: new Map() }, new Map(values));
}

export function formatDocument({ records, metadata }: Document): Uint8Array {
  return Buffer.from(
    `${JSON.stringify({ records: [...records.values()], ...Object.fromEntries(metadata) }, null, 2)}\n`,
  );
}

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|(-?\d[\d.]*)([eE][+-]?\d+)?/g;

/** A merge rewrites the whole file, so the file must hold nothing that `JSON.parse` drops or rounds. */
function checkLossless(text: string, json: unknown): void {
  const digitsOf = (number: string) => number.replace(/e.*|\D/g, "").replace(/^0+|0+$/g, "");
  const countKeys = (source: string) => {
    let keys = 0;
    for (const [token, colon, digits] of source.matchAll(TOKEN)) {
      if (colon !== undefined) keys++;
      if (digits !== undefined && digitsOf(digits) !== digitsOf(String(Number(token)))) {
        throw new Error(`the number ${token} cannot be held exactly; write it as a string`);
      }
    }
    return keys;
  };
  if (countKeys(text) !== countKeys(JSON.stringify(json))) throw new Error("an object has the same key twice");
}
