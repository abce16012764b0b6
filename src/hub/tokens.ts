import { randomBytes } from "node:crypto";
import * as z from "zod";
import { shortId } from "../common/abbreviate.ts";
import { refusal } from "../core/errors.ts";
import { hashOf } from "../core/model/ids.ts";
import { timestamp } from "../core/time.ts";
import { checkUser } from "./names.ts";
import { type RecordStore, Table } from "./storage/records.ts";

const tokenSchema = z.object({
  hash: z.string(),
  user: z.string(),
  created_at: z.string(),
  revoked_at: z.string().nullable(),
});

const describe = ({ hash, ...facts }: z.output<typeof tokenSchema>) => ({ id: shortId(hash), ...facts });

/** Only hashes are stored. A token has 256 random bits, so a fast hash is as good as a slow one. */
export class Tokens {
  readonly #table;

  constructor(records: RecordStore) {
    this.#table = new Table(records, "tokens", tokenSchema);
  }

  async create(user: string) {
    const token = `muse_${randomBytes(32).toString("base64url")}`;
    const row = { hash: hashOf(token), user: checkUser(user), created_at: timestamp(), revoked_at: null };
    await this.#table.create(row.hash, row);
    return { token, ...describe(row) };
  }

  /** Read for every request, so that a revocation holds at once in every process. */
  async userOf(token: string): Promise<string | null> {
    const row = await this.#table.get(hashOf(token));
    return row?.revoked_at === null ? row.user : null;
  }

  async list() {
    return (await this.#table.list()).map(describe).sort((a, b) => (a.created_at < b.created_at ? -1 : 1));
  }

  /** `token` is an id, or the token itself. */
  async revoke({ token, user }: { readonly token?: string; readonly user?: string }) {
    if ((token === undefined) === (user === undefined)) {
      throw refusal("usage", "Name one token, or give --user.", "`muse hub token list` shows the ids.");
    }
    const matches = (await this.#table.list()).filter((row) =>
      token === undefined ? row.user === user : shortId(row.hash) === token || row.hash === hashOf(token),
    );
    if (matches.length === 0) throw refusal("unknown-token", "No token matches.", "`muse hub token list` shows them.");
    const revoked = [];
    for (const row of matches) {
      const revoked_at = row.revoked_at ?? timestamp();
      revoked.push(describe(await this.#table.update(row.hash, () => ({ ...row, revoked_at }))));
    }
    return revoked;
  }
}
