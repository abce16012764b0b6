import type { Result } from "../../../rpc/methods/index.ts";
import { ask } from "../../ask.ts";
import { type Cli, flatten } from "../../cli.ts";
import { renderHunk } from "../../render/changes.ts";
import { bold, quoted } from "../../style.ts";

const HELP = `y  stage this hunk
n  skip it
a  stage it and the rest of this file
d  skip it and the rest of this file
q  skip it and all the rest; what you chose so far is staged`;

/** The end of input counts as `q`. */
async function askAbout(cli: Cli, what: string): Promise<string> {
  for (;;) {
    const answer = (await ask(cli, `Stage ${what} [y,n,a,d,q,?]?`))?.toLowerCase().charAt(0) ?? "q";
    if (/[ynadq]/.test(answer)) return answer;
    cli.output.printError(HELP);
  }
}

/** Shows each hunk on stderr and asks about it. Returns the hunks that the user chose. */
export async function pickHunks(cli: Cli, { files }: Result<"code.hunks">) {
  const picks = [];
  let answer = "";
  for (const { hunks, ...file } of files) {
    if (answer === "q") break;
    cli.output.printError(bold(quoted(file.path)));
    answer = hunks.length === 0 ? await askAbout(cli, file.new_id === null ? "the deletion" : "the whole file") : "";
    const whole = answer === "y" || answer === "a";
    const chosen = [];
    for (const [at, hunk] of hunks.entries()) {
      if (!/[adq]/.test(answer)) {
        cli.output.printError(flatten(renderHunk(hunk)).join("\n"));
        answer = await askAbout(cli, `hunk ${at + 1} of ${hunks.length}`);
      }
      if (answer === "y" || answer === "a") chosen.push(at);
    }
    if (whole || chosen.length > 0) picks.push({ ...file, hunks: chosen });
  }
  return picks;
}
