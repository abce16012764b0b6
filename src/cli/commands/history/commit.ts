import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { flag, message, text } from "../../inputs.ts";
import { bumpLine } from "../../render/commit.ts";
import { bold, dim, plural, quoted, yellow } from "../../style.ts";

const MAX_MEANINGS = 10;

export const commit = defineCommand({
  summary: "Record the working tree, or what is staged, as a new version",
  inputs: {
    message: message("the commit message"),
    author: text("-a, --author <name>", "by default MUSE_AUTHOR, then user.name, then your login name"),
    allow_empty: flag("-e, --allow-empty", "commit even when nothing changed"),
    amend: flag("--amend", "replace the last commit, keeping its message, author and labels unless they are given"),
    section: text("--section <label>", "label the commit, as with chorus"),
    track: text("--track <label>", "label the commit, as with bass"),
    emotion: text("--emotion <label>", "label the commit, as with hopeful"),
    agent_id: text("--agent-id <id>", "the agent that made the change; by default MUSE_AGENT_ID"),
    model_id: text("--model-id <id>", "its model; by default MUSE_MODEL_ID"),
    toolchain_id: text("--toolchain-id <id>", "its tools; by default MUSE_TOOLCHAIN_ID"),
    sign: flag("--sign", "sign with the agent's key in .muse/keys"),
  },
  async run(params, cli) {
    cli.show(await cli.call("commit", params), (made) => {
      const counts = Object.entries({
        added: made.files_added,
        removed: made.files_removed,
        modified: made.files_modified,
      });
      const summary = counts
        .flatMap(([what, files]) => (files > 0 ? `${plural(files, "file")} ${what}` : []))
        .join(", ");
      return [
        `[${bold(made.branch ?? "detached HEAD")} ${yellow(shortId(made.commit_id))}] ${subjectOf(made.message)}`,
        ` ${summary || "no changes"}; version bump: ${bumpLine(made.sem_ver_bump, made.breaking_changes)}`,
        made.signer_key_id !== "" && ` signed with key ${made.signer_key_id}`,
        made.meanings.slice(0, MAX_MEANINGS).map(({ path, summary }) => dim(` ${quoted(path)}: ${summary}`)),
      ];
    });
  },
});
