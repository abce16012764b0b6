// What the commands of musical analysis and the transforms share.

import { shortId } from "../../common/abbreviate.ts";
import { count, type Input, operand, text, usageError } from "../inputs.ts";
import { bold, dim, quoted } from "../style.ts";

/**
 * Refuses a number that is out of range, naming the flag. The daemon would refuse it too, but would name the method's
 * param.
 */
export function between(least: number, most: number, input: Input<number | undefined>): Input<number | undefined> {
  const name = /--[\w-]+/.exec(input.spellings.join(" "))?.[0];
  const range = most === Infinity ? `at least ${least}` : `from ${least} to ${most}`;
  return {
    ...input,
    read(given) {
      const value = input.read(given);
      if (value === undefined || (value >= least && value <= most)) return value;
      throw usageError(`${name} must be ${range}, not ${value}.`);
    },
  };
}

export const atLeast = (least: number, input: Input<number | undefined>) => between(least, Infinity, input);

const PART = "only the track with this name, or this number from 1";

const within = {
  channel: between(0, 15, count("-C, --channel <n>", "only this channel, counted from 0")),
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
