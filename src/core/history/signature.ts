import { createHmac } from "node:crypto";
import type { OperationContext } from "../context/operation-context.ts";
import { readIfPresent } from "../disk/files.ts";
import { type Commit, commitIdOf } from "../model/commit.ts";
import { hashOf } from "../model/ids.ts";
import type { Repository } from "../repository/repository.ts";

type Signature = Pick<Commit, "signature" | "signer_key_id">;

export const UNSIGNED: Signature = { signature: "", signer_key_id: "" };

const keyRecord = (agentId: string) => `keys/${agentId.replace(/\/|\.\.|\0/g, "_")}.key`;

function signWithKeyOf(repo: Repository, agentId: string, commitId: string): Signature | null {
  const key = agentId === "" ? null : readIfPresent(repo.recordPath(keyRecord(agentId)));
  if (key === null || key.length === 0) return null;
  return {
    signature: createHmac("sha256", key).update(commitId).digest("hex"),
    signer_key_id: hashOf(key).slice(0, 16),
  };
}

/** Without a key the commit is still made, as in Python Muse, and the user is told. */
export function sign(
  { repo, task }: Pick<OperationContext, "repo" | "task">,
  agentId: string,
  commitId: string,
): Signature {
  const signature = signWithKeyOf(repo, agentId, commitId);
  if (signature !== null) return signature;
  const cause =
    agentId === ""
      ? "signing needs --agent-id or MUSE_AGENT_ID"
      : `there is no key in ${repo.recordPath(keyRecord(agentId))}`;
  task.warn(`The commit is not signed: ${cause}.`);
  return UNSIGNED;
}

/** The commit's id is computed again, so a record that was edited after signing counts as bad. */
export function checkSignature(repo: Repository, commit: Commit): "unsigned" | "good" | "bad" | "unknown key" {
  if (commit.signature === "") return "unsigned";
  const expected = signWithKeyOf(repo, commit.agent_id, commitIdOf(commit));
  if (expected?.signer_key_id !== commit.signer_key_id) return "unknown key";
  return expected.signature === commit.signature ? "good" : "bad";
}
