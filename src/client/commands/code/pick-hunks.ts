import type { Result } from "../../../rpc/methods/index.ts";
import { ask } from "../../cli/ask.ts";
import { flatten } from "../../cli/cli.ts";
import { printError } from "../../cli/output.ts";
import { bold, quoted } from "../../cli/style.ts";
import { renderHunk } from "../../render/changes.ts";

const HELP = `y  stage this hunk
n  skip it
a  stage it and the rest of this file
d  skip it and the rest of this file
q  skip it and all the rest; what you chose so far is staged`;

/** The end of input counts as `q`. */
async function askAbout(what: string): Promise<string> {
  for (;;) {
    const answer = (await ask(`Stage ${what} [y,n,a,d,q,?]?`))?.toLowerCase().charAt(0) ?? "q";
    if (/[ynadq]/.test(answer)) return answer;
    printError(HELP);
  }
}

/** Shows each hunk beside the questions, on stderr, and gives those that the user chose. */
export async function pickHunks({ files }: Result<"code.hunks">) {
  const picks = [];
  let answer = "";
  for (const { hunks, ...file } of files) {
    if (answer === "q") break;
    printError(bold(quoted(file.path)));
    answer = hunks.length === 0 ? await askAbout(file.new_id === null ? "the deletion" : "the whole file") : "";
    const whole = answer === "y" || answer === "a";
    const chosen = [];
    for (const [at, hunk] of hunks.entries()) {
      if (!/[adq]/.test(answer)) {
        printError(flatten(renderHunk(hunk)).join("\n"));
        answer = await askAbout(`hunk ${at + 1} of ${hunks.length}`);
      }
      if (answer === "y" || answer === "a") chosen.push(at);
    }
    if (whole || chosen.length > 0) picks.push({ ...file, hunks: chosen });
  }
  return picks;
}
