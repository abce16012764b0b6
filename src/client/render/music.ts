// What the commands of musical analysis and the transforms share.
import { count, operand, text } from "../cli/inputs.ts";
import { bold, dim, quoted, shortId } from "../cli/style.ts";

const PART = "only the track with this name, or this number from 1";

const within = {
  channel: count("-C, --channel <n>", "only this channel, counted from 0"),
  section: text("--section <name>", "only the section that a marker names, or bars such as 9-16"),
};

export const selectionInputs = { part: text(["--part <name>", "--track <name>"], PART), ...within };

/** For a command about one file. */
export const subjectInputs = {
  path: operand("<file>", "the file", "file"),
  commit: text("-c, --commit <revision>", "read it from this commit instead of the working tree", "revision"),
  ...selectionInputs,
};

/** For a command about any number of files. */
export const scopeInputs = {
  track: text(
    "-t, --track <path>",
    "only this file, folder or glob; where no file fits, the track of this name",
    "file",
  ),
  part: text("--part <name>", PART),
  ...within,
};

export function heading({ track, commit }: { track: string; commit: string }, finding?: string | null): string {
  const where = dim(`(${commit === "working tree" ? commit : shortId(commit)})`);
  return `${bold(quoted(track))} ${where}${finding ? `: ${finding}` : ""}`;
}

export const editorOf = ({ author, agent_id }: { author: string; agent_id: string }) =>
  quoted(agent_id === "" || agent_id === author ? author : `${author} (${agent_id})`.trim());
