import { join } from "node:path";
import { stringify } from "smol-toml";
import * as z from "zod";
import type { OperationContext } from "../../context/operation-context.ts";
import { parseToml, readSettingsText } from "../../disk/documents.ts";
import { statIfPresent } from "../../disk/files.ts";
import { checkPath, foldersAbove, isSafePath, isWithin } from "../../disk/paths.ts";
import { factsOf, refusal } from "../../errors.ts";
import type { DefaultsOfDomain } from "../../ignore/defaults.ts";
import { aheadBehind } from "../../model/graph.ts";
import { checkNewBranchName, readHead, readRemoteBranch } from "../../repository/refs.ts";
import { isRepositoryRoot, type Repository } from "../../repository/repository.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { storedAddress } from "../../transfer/address.ts";
import { findTarget, targetAt } from "../../transfer/open.ts";
import { clone, isUnfinishedClone } from "./clone.ts";
import { fetchFrom } from "./fetch.ts";
import { pull } from "./pull.ts";

// `muse workspace`: other repositories that are kept side by side inside this one.

const MEMBERS_RECORD = "workspace.toml";
const MEMBERS_AT_ONCE = 6;

const memberSchema = z.looseObject({
  name: z.string(),
  url: z.string(),
  path: z.string(),
  branch: z.string().default("main"),
});
const fileSchema = z.looseObject({ members: z.array(memberSchema).default(() => []) });

type Member = z.output<typeof memberSchema>;

/** Opens the worktree of a member. */
export type OpenMember = (root: string) => OperationContext;

function readFile(repo: Repository) {
  const path = repo.recordPath(MEMBERS_RECORD);
  return parseToml(readSettingsText(path) ?? "", fileSchema, path);
}

function writeMembers(tx: Transaction, members: readonly Member[]): void {
  tx.writeRecord(MEMBERS_RECORD, `${stringify({ ...readFile(tx.repo), members }).trimEnd()}\n`);
}

function requireMember(repo: Repository, name: string): Member {
  const member = readFile(repo).members.find((one) => one.name === name);
  if (member !== undefined) return member;
  throw refusal("unknown-member", `The workspace has no member "${name}".`, "`muse workspace list` lists them.");
}

const chosen = (repo: Repository, name?: string) =>
  name === undefined ? readFile(repo).members : [requireMember(repo, name)];

const describe = ({ name, url, path, branch }: Member) => ({ name, url, path, branch });

const tidy = (path: string) => path.replace(/^(\.\/)+|\/+$/g, "");

/** The file may have been written by anyone, so a member's path is checked at each use. */
function rootOf(repo: Repository, member: Member): string {
  const path = checkPath(tidy(member.path));
  const link = [...foldersAbove(path), path].find((part) => statIfPresent(join(repo.root, part))?.isSymbolicLink());
  if (link === undefined) return join(repo.root, path);
  throw refusal("path-blocked", `${link} is a symlink.`, "Give the member a path inside the workspace.");
}

export function addMember(
  ctx: OperationContext,
  options: { name: string; url: string; path?: string; branch?: string },
) {
  const { name } = options;
  const path = tidy(options.path ?? `repos/${name}`);
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_.-]{0,99}$/u.test(name)) {
    throw refusal(
      "bad-member-name",
      `${JSON.stringify(name)} cannot name a member.`,
      "Use letters, digits, -, _ and dots.",
    );
  }
  if (!isSafePath(path)) {
    throw refusal("unsafe-path", `${JSON.stringify(path)} is not inside the workspace.`, "Give a path from its root.");
  }
  const url = storedAddress(options.url, ctx.caller.cwd);
  const member = { name, url, path, branch: checkNewBranchName(options.branch ?? "main") };
  return transact(ctx, `workspace add ${name}`, (tx) => {
    const { members } = readFile(ctx.repo);
    const rival = members.find((one) => one.name === name || isWithin(one.path, path) || isWithin(path, one.path));
    if (rival !== undefined) {
      throw refusal(
        "member-exists",
        `There is a member "${rival.name}" at ${rival.path}.`,
        "Choose another name or path.",
      );
    }
    writeMembers(tx, [...members, member]);
    return member;
  });
}

export function removeMember(ctx: OperationContext, { name }: { readonly name: string }) {
  return transact(ctx, `workspace remove ${name}`, (tx) => {
    const member = requireMember(ctx.repo, name);
    writeMembers(
      tx,
      readFile(ctx.repo).members.filter((one) => one.name !== name),
    );
    return describe(member);
  });
}

async function inParallel<Result>(members: readonly Member[], work: (member: Member) => Promise<Result>) {
  const results: Result[] = [];
  const queue = members.entries();
  const lane = async () => {
    for (const [at, member] of queue) results[at] = await work(member);
  };
  await Promise.all(Array.from({ length: MEMBERS_AT_ONCE }, lane));
  return results;
}

const isCloned = (root: string) => isRepositoryRoot(root) && !isUnfinishedClone(root);

/** A failure in one member is reported for that member, and does not hide the others. */
export function memberStates(ctx: OperationContext, open: OpenMember, { name }: { readonly name?: string }) {
  const absent = {
    present: false,
    head: null,
    current_branch: null,
    dirty: null,
    ahead: null,
    behind: null,
    error: null,
  };
  return inParallel(chosen(ctx.repo, name), async (member) => {
    try {
      const root = rootOf(ctx.repo, member);
      if (!isCloned(root)) return { ...describe(member), ...absent };
      const { repo, worktree } = open(root);
      const { head, dirty } = await worktree.changes();
      const upstream = readRemoteBranch(repo, `origin/${head.branch}`);
      const distance = head.commitId && upstream ? aheadBehind(repo.commits, head.commitId, upstream) : null;
      const state = { present: true, head: head.commitId, current_branch: head.branch, dirty: dirty.size };
      return { ...describe(member), ...absent, ...state, ...distance };
    } catch (error) {
      return { ...describe(member), ...absent, error: factsOf(error).message };
    }
  });
}

export async function syncMembers(
  ctx: OperationContext,
  open: OpenMember,
  defaultsOf: DefaultsOfDomain,
  { name }: { readonly name?: string },
) {
  const members = chosen(ctx.repo, name);
  let done = 0;
  const progress = () => ctx.task.progress("Syncing members", done, members.length);
  return inParallel(members, async (member) => {
    const task = { ...ctx.task, progress, warn: (message: string) => ctx.task.warn(`${member.name}: ${message}`) };
    try {
      return { ...describe(member), ...(await syncMember({ ...ctx, task }, open, defaultsOf, member)) };
    } catch (error) {
      ctx.task.throwIfCancelled();
      return { ...describe(member), status: "failed" as const, detail: factsOf(error).message };
    } finally {
      done++;
    }
  });
}

async function syncMember(outer: OperationContext, open: OpenMember, defaultsOf: DefaultsOfDomain, member: Member) {
  const { branch } = member;
  const root = rootOf(outer.repo, member);
  if (!isCloned(root)) {
    await clone(outer, { url: storedAddress(member.url, outer.repo.root), directory: root, branch }, defaultsOf);
    return { status: "cloned" as const, detail: "" };
  }
  const ctx = { ...open(root), task: outer.task };
  const origin = findTarget(ctx.repo, root, "origin");
  if (origin.url !== targetAt(member.url, outer.repo.root).url) {
    throw refusal("member-differs", `Its origin is ${origin.url}. \`muse remote set-url\` there changes that.`);
  }
  if (readHead(ctx.repo).branch !== branch) {
    await fetchFrom(ctx, origin, { branch });
    return { status: "fetched" as const, detail: `${branch} is not checked out there, so nothing was merged.` };
  }
  const { action } = await pull(ctx, { remote: "origin", branch });
  if (action === "conflict") return { status: action, detail: `Resolve the conflicts in ${member.path}.` };
  return { status: action === "up_to_date" ? action : ("pulled" as const), detail: "" };
}
