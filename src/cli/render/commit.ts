import { shortId, subjectOf } from "../../common/abbreviate.ts";
import type { CommitSummary } from "../../rpc/shapes.ts";
import { cyan, yellow } from "../style.ts";
import type { TimeZone } from "../time-zone.ts";

type Named = CommitSummary & { readonly refs: readonly string[] };

const decoration = (refs: readonly string[]) => (refs.length > 0 ? ` ${cyan(`(${refs.join(", ")})`)}` : "");

export function commitLine({ commit_id, refs, message }: Named): string {
  return `${yellow(shortId(commit_id))}${decoration(refs)} ${subjectOf(message)}`;
}

export function commitHeader(commit: Named, zone: TimeZone): string[] {
  const { parent_commit_id, parent2_commit_id, agent_id, model_id, sem_ver_bump, breaking_changes } = commit;
  const fields = {
    Merge: parent2_commit_id === null ? "" : `${shortId(parent_commit_id)} ${shortId(parent2_commit_id)}`,
    Author: commit.author,
    Agent: [agent_id, model_id].filter(Boolean).join(", "),
    Date: zone.format(commit.committed_at),
    Labels: Object.entries(commit.metadata)
      .map(([key, value]) => `${key}=${value}`)
      .join(" "),
    Bump: sem_ver_bump === "none" ? "" : bumpLine(sem_ver_bump, breaking_changes),
  };
  const body = commit.message.trimEnd();
  return [
    `${yellow(`commit ${commit.commit_id}`)}${decoration(commit.refs)}`,
    ...Object.entries(fields).flatMap(([name, value]) =>
      value === "" ? [] : `${`${name}:`.padEnd(8)}${value.replace(/\s+/g, " ")}`,
    ),
    ...(body === "" ? [] : ["", ...body.split(/\r?\n/).map((line) => `    ${line}`.trimEnd())]),
  ];
}

export function bumpLine(bump: string, breaking: readonly string[]): string {
  const more = breaking.length > 5 ? `, and ${breaking.length - 5} more` : "";
  return breaking.length === 0 ? bump : `${bump} (breaks ${breaking.slice(0, 5).join(", ")}${more})`;
}
