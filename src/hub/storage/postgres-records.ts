import pg from "pg";
import { MuseError, messageOf, systemCode } from "../../core/errors.ts";
import type { NewRecord, RecordStore } from "./records.ts";

const CONNECT_TIMEOUT_MS = 10_000;

/** The lock is there because two hubs that start together would otherwise both try to create the table. */
const SET_UP = `
  BEGIN;
  SELECT pg_advisory_xact_lock(hashtext('muse_records_v1'));
  CREATE TABLE IF NOT EXISTS muse_records_v1 (
    collection text COLLATE "C",
    key text COLLATE "C",
    value text NOT NULL,
    PRIMARY KEY (collection, key)
  );
  COMMIT`;

const ROW = "collection = $1 AND key = $2";

/** Each write is one statement, so the database's own row locks make it atomic among any number of hubs. */
export class PostgresRecords implements RecordStore {
  private constructor(private readonly pool: pg.Pool) {}

  static async open(connectionString: string): Promise<PostgresRecords> {
    const pool = new pg.Pool({ connectionString, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
    // The pool drops an idle connection that fails, and makes a new one when it is needed.
    pool.on("error", () => {});
    try {
      await pool.query(SET_UP);
      return new PostgresRecords(pool);
    } catch (error) {
      await pool.end();
      throw new MuseError({
        code: "database-unavailable",
        message: `Could not use the database: ${messageOf(error) || systemCode(error)}.`,
        hints: ["Check its address, that it is running, and that its user may create a table."],
        exitCode: 3,
      });
    }
  }

  async get(collection: string, key: string): Promise<string | null> {
    return (await this.#values(ROW, [collection, key]))[0] ?? null;
  }

  list(collection: string): Promise<string[]> {
    return this.#values("collection = $1", [collection]);
  }

  async swap(collection: string, key: string, before: string | null, after: string | null): Promise<boolean> {
    const statement =
      before === null
        ? "INSERT INTO muse_records_v1 VALUES ($1, $2, $3) ON CONFLICT DO NOTHING"
        : after === null
          ? `DELETE FROM muse_records_v1 WHERE ${ROW} AND value = $3`
          : `UPDATE muse_records_v1 SET value = $4 WHERE ${ROW} AND value = $3`;
    const values = [collection, key, before, after].filter((value) => value !== null);
    return (await this.pool.query(statement, values)).rowCount === 1;
  }

  async add(records: readonly NewRecord[]): Promise<void> {
    // In one order, so that two pushes of the same commits cannot deadlock.
    await this.pool.query(
      `INSERT INTO muse_records_v1 SELECT * FROM unnest($1::text[], $2::text[], $3::text[])
       ORDER BY 1, 2 ON CONFLICT DO NOTHING`,
      [records.map(({ collection }) => collection), records.map(({ key }) => key), records.map(({ text }) => text)],
    );
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  async #values(where: string, values: string[]): Promise<string[]> {
    const { rows } = await this.pool.query<{ value: string }>(
      `SELECT value FROM muse_records_v1 WHERE ${where}`,
      values,
    );
    return rows.map(({ value }) => value);
  }
}
