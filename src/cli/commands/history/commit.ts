import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import type { Params, Result } from "../../../rpc/methods/index.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag, message, operands, text, unabbreviated, usageError } from "../../inputs.ts";
import { askForMessage, canAsk, readMessage } from "../../message.ts";
import { bumpLine } from "../../render/commit.ts";
import { bold, dim, plural, quoted, yellow } from "../../style.ts";

const MAX_MEANINGS = 10;

export const commit = defineCommand({
  summary: "Record the working tree, or what is staged, as a new version",
  inputs: {
    paths: operands("[paths...]", "only these files, as they are in the working tree", "file"),
    message: message("the commit message; on a terminal, an editor asks for a missing one"),
    file: unabbreviated(text("-F, --file <file>", "take the message from this file; - is standard input", "file")),
    noEdit: unabbreviated(flag("--no-edit", "open no editor")),
    all: unabbreviated(
      flag("--all", "the stage and all tracked files, but no other new file; also -a, with no name after it"),
    ),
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
  rewrite: spellOutAll,
  inClient: ({ message, file, noEdit }, _, terminal) =>
    file !== undefined || (message === undefined && !noEdit && terminal.stdout),
  async run({ file, noEdit, ...params }, cli) {
    if (file !== undefined && params.message !== undefined) throw usageError("Give one of -m and -F.");
    const given = file === undefined ? params.message : await readMessage(cli, file);
    const asks = given === undefined && !noEdit && canAsk(cli);
    cli.show(
      await (asks ? commitWithEditor(cli, params) : cli.call("commit", { ...params, message: given })),
      (made) => {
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
      },
    );
  },
});

/** To git, `-a` is `--all`. Before a name it is `--author`, as it was released. */
function spellOutAll(args: readonly string[]): string[] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const hasMessage = args.some((arg) => /^(-[mF]|--mes|--file)/.test(arg));
  return args.flatMap((arg, at) => {
    if (at >= end || /^(-[mF]|--message)$/.test(args[at - 1] ?? "")) return arg;
    if (arg === "-a") return /^(--?[a-z]|--$)/i.test(args[at + 1] ?? "--") ? "--all" : arg;
    // Beside another message, `-amike` can only have been meant as a name.
    return /^-a[mF]$/.test(arg) || (/^-a[mF]/.test(arg) && !hasMessage) ? ["--all", `-${arg.slice(2)}`] : arg;
  });
}

async function commitWithEditor(cli: Cli, params: Params<"commit">): Promise<Result<"commit">> {
  const { all, paths, amend, allow_empty } = params;
  const {
    file,
    message: draft,
    ...changes
  } = await cli.callQuietly("commit.draft", { all, paths, amend, allow_empty });
  const listed = (["added", "modified", "removed"] as const).flatMap((what) =>
    changes[what].map((path) => `  ${what}: ${quoted(path)}`),
  );
  const message = await askForMessage(cli, file, draft, listed.length > 0 ? ["", "Changes:", ...listed] : []);
  return cli.call("commit", { ...params, message }).catch((error) => {
    cli.warnAtEnd(`Your message is kept in ${file}.`);
    throw error;
  });
}
