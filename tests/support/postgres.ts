import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import pg from "pg";
import { afterAll } from "vitest";
import { needPrograms } from "./needs.ts";
import { run } from "./sandbox.ts";

const DEBIAN = "/usr/lib/postgresql";

function program(name: string): string {
  const version = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a))[0] : undefined;
  return version === undefined ? name : join(DEBIAN, version, "bin", name);
}

/** It listens on a socket in its own folder and nowhere else. PostgreSQL refuses to run as root. */
async function startCluster() {
  const folder = mkdtempSync(join(tmpdir(), "muse-pg-"));
  const idOf = (flag: string) => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  const owner = process.getuid() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : null;
  if (owner) chownSync(folder, owner.uid, owner.gid);
  const options = { ...owner, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: "C" } };
  const made = await run(program("initdb"), ["-D", "data", "-U", "muse", "-A", "trust", "-E", "UTF8", "-N"], options);
  if (made.exitCode !== 0) throw new Error(made.stderr);
  const flags = ["-D", "data", "-k", folder, "-c", "listen_addresses=", "-c", "fsync=off"];
  const server = spawn(program("postgres"), flags, { ...options, stdio: "ignore" });
  const exited = once(server, "exit");
  const urlOf = (database: string) => `postgres://muse@localhost/${database}?host=${encodeURIComponent(folder)}`;
  const pool = new pg.Pool({ connectionString: urlOf("postgres") });
  // `end` resolves before its connections have closed, so they may still hear the server shut down.
  pool.on("error", () => {});
  while (!(await pool.query("SELECT 1").catch(() => false))) {
    if (server.exitCode !== null) throw new Error("PostgreSQL did not start");
    await delay(20);
  }
  let databases = 0;
  return {
    async newDatabase() {
      const name = `hub${databases++}`;
      await pool.query(`CREATE DATABASE ${name}`);
      return urlOf(name);
    },
    async stop() {
      await pool.end();
      server.kill("SIGINT");
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** Call at the top of a test file. Gives a function that makes an empty database in the file's private cluster. */
export function usePostgres() {
  let cluster: ReturnType<typeof startCluster> | undefined;
  afterAll(async () => (await cluster)?.stop());
  return async (context): Promise<string> => {
    needPrograms(context, program("initdb"));
    cluster ??= startCluster();
    return (await cluster).newDatabase();
  };
}
