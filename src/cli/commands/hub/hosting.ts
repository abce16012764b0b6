import { createRequire } from "node:module";
import { resolve } from "node:path";
import type { HubAdmin, HubPlace, HubProgram, RepositoryFacts, TokenFacts } from "../../../rpc/hub-program.ts";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";
import { count, flag, operand, optional, text, usageError } from "../../inputs.ts";
import { table } from "../../style.ts";
import { requiredText } from "./publishing.ts";

const HUB_SCRIPT = `${import.meta.dirname}/hub.cjs`;
const DEFAULT_PORT = 10003;

const storage = {
  data: requiredText("--data <folder>", "the folder that holds the hub's data", "folder"),
  database: text("--database <url>", "keep records in PostgreSQL; MUSE_HUB_DATABASE by default"),
};
const name = operand("<owner/name>", "the repository");

function placeOf({ data, database }: HubPlace, cli: Cli): HubPlace {
  return { data: resolve(cli.cwd, data), database: database ?? (cli.env.MUSE_HUB_DATABASE || undefined) };
}

/** The hub runs in this process, and needs no daemon. */
async function withProgram<T>(use: (program: HubProgram) => Promise<T>): Promise<T> {
  const { program }: { program: HubProgram } = createRequire(HUB_SCRIPT)(HUB_SCRIPT);
  try {
    return await use(program);
  } catch (error) {
    const facts = program.factsOf(error);
    throw new RpcError(facts.code === "internal" ? { ...facts, hints: [] } : facts);
  }
}

function asAdmin<T>(place: HubPlace, cli: Cli, use: (admin: HubAdmin) => Promise<T>, create = false): Promise<T> {
  return withProgram(async (program) => {
    const admin = await program.administer(placeOf(place, cli), { create });
    try {
      return await use(admin);
    } finally {
      await admin.close();
    }
  });
}

export const serve = defineCommand({
  summary: "Run a hub in the foreground, and print its address",
  format: "none",
  inputs: {
    ...storage,
    host: text("--host <host>", "the address to listen on; 127.0.0.1 by default"),
    port: count("--port <port>", `${DEFAULT_PORT} by default; 0 picks a free one`),
    cert: text("--tls-cert <file>", "serve HTTPS with this PEM certificate", "file"),
    key: text("--tls-key <file>", "the certificate's private key", "file"),
    verbose: flag("-v, --verbose", "log every request to stderr"),
  },
  inClient: always,
  async run({ host = "127.0.0.1", port = DEFAULT_PORT, cert, key, verbose, ...place }, cli) {
    if (port > 65_535) throw usageError(`There is no port ${port}.`, "Give one from 0 to 65535.");
    if (!cert !== !key) throw usageError("--tls-cert and --tls-key go together.", "Give both, or neither.");
    const tls = cert && key ? { cert: resolve(cli.cwd, cert), key: resolve(cli.cwd, key) } : undefined;
    const signalled = cli.local.signalled("SIGINT", "SIGTERM");
    await withProgram(async (program) => {
      const { url, stop } = await program.serve({
        ...placeOf(place, cli),
        host,
        port,
        tls,
        verbose,
        onNotice: (message) => cli.warn(message),
      });
      if (tls === undefined && !/^(localhost|127\.[\d.]+|::1)$/.test(host)) {
        cli.warn("Other machines send tokens only over HTTPS. Give --tls-cert and --tls-key, or put a proxy in front.");
      }
      cli.print(url);
      await signalled;
      await stop();
    });
  },
});

const renderTokens = (cli: Cli) => (tokens: readonly TokenFacts[]) =>
  table(
    tokens.map(({ id, user, created_at, revoked_at }) => [
      id,
      user,
      cli.zone.format(created_at),
      revoked_at ? "revoked" : "valid",
    ]),
  );

export const createToken = defineCommand({
  summary: "Make a token for a user and print it; it cannot be shown again",
  inputs: { ...storage, user: requiredText("--user <name>", "the user whose token it is") },
  inClient: always,
  async run({ user, ...place }, cli) {
    cli.show(await asAdmin(place, cli, (admin) => admin.createToken(user), true), ({ token }) => token);
  },
});

export const listTokens = defineCommand({
  summary: "List tokens by their ids",
  inputs: storage,
  inClient: always,
  async run(place, cli) {
    cli.show(await asAdmin(place, cli, (admin) => admin.listTokens()), renderTokens(cli));
  },
});

export const revokeToken = defineCommand({
  summary: "Revoke a token, at once",
  inputs: {
    token: optional("[token]", "its id, or the token itself"),
    user: text("--user <name>", "all of this user's tokens"),
    ...storage,
  },
  inClient: always,
  async run({ token, user, ...place }, cli) {
    cli.show(await asAdmin(place, cli, (admin) => admin.revokeTokens({ token, user })), renderTokens(cli));
  },
});

const renderRepositories = (found: RepositoryFacts | RepositoryFacts[]) =>
  table(
    [found]
      .flat()
      .map(({ owner, slug, visibility, collaborators }) => [
        `${owner}/${slug}`,
        visibility,
        collaborators.length > 0 ? `with ${collaborators.join(", ")}` : "",
      ]),
  );

export const createRepository = defineCommand({
  summary: "Make an empty repository, as a first push also does",
  inputs: {
    name,
    isPublic: flag("--public", "let anyone read it"),
    domain: text("--domain <domain>", "by default that of the first push"),
    description: text("--description <text>", "shown on its page"),
    ...storage,
  },
  inClient: always,
  async run({ name, isPublic, domain, description, ...place }, cli) {
    const settings = { visibility: isPublic ? ("public" as const) : undefined, domain, description };
    cli.show(await asAdmin(place, cli, (admin) => admin.createRepository(name, settings), true), renderRepositories);
  },
});

export const listRepositories = defineCommand({
  summary: "List repositories",
  inputs: storage,
  inClient: always,
  async run(place, cli) {
    cli.show(await asAdmin(place, cli, (admin) => admin.listRepositories()), renderRepositories);
  },
});

export const visibility = defineCommand({
  summary: "Make a repository public or private",
  inputs: { name, wanted: operand("<visibility>", "public or private", ["public", "private"]), ...storage },
  inClient: always,
  async run({ name, wanted, ...place }, cli) {
    if (wanted !== "public" && wanted !== "private")
      throw usageError(`A repository is public or private, not "${wanted}".`);
    cli.show(await asAdmin(place, cli, (admin) => admin.setVisibility(name, wanted)), renderRepositories);
  },
});

export const defaultBranch = defineCommand({
  summary: "Choose the branch that a clone checks out",
  inputs: { name, branch: operand("<branch>", "a branch that has been pushed"), ...storage },
  inClient: always,
  async run({ name, branch, ...place }, cli) {
    cli.show(
      await asAdmin(place, cli, (admin) => admin.setDefaultBranch(name, branch)),
      ({ owner, slug, default_branch }) => `The default branch of ${owner}/${slug} is now ${default_branch}`,
    );
  },
});

export const collaborator = defineCommand({
  summary: "Let another user read and write a repository",
  inputs: { name, user: operand("<user>", "the user"), remove: flag("--remove", "take that right away"), ...storage },
  inClient: always,
  async run({ name, user, remove, ...place }, cli) {
    cli.show(await asAdmin(place, cli, (admin) => admin.setCollaborator(name, user, !remove)), renderRepositories);
  },
});
