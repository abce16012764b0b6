import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { choice } from "../../inputs.ts";
import { applyStyles, cyan, escapeControls, magenta, red, yellow } from "../../style.ts";
import { ifInTime } from "./timeout.ts";

const ICONS = new Map([
  ["midi", "♪"],
  ["code", "⌥"],
  ["bitcoin", "₿"],
  ["scaffold", "⬡"],
]);

/** An escape code that changes the style. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: this is what has to be found
const STYLE_CODE = /\x1b\[\d+m/g;

export const prompt = defineCommand({
  summary: "Print the prompt segment, and nothing outside a repository",
  inputs: { shell: choice("--shell <shell>", "in colour, as that shell's prompt needs it", ["bash", "fish"]) },
  async run({ shell }, cli) {
    if (cli.json) return cli.show(await cli.call("prompt", {}), () => null);
    const state = await ifInTime(cli, cli.callQuietly("prompt", {}));
    if (state === null || state.root === null) return;
    const text = applyStyles(escapeControls(segment(state, cli)), shell !== undefined && cli.output.terminal.colour);
    // These marks tell readline that what is between them takes no room.
    await cli.output.writeBytes(1, `${shell === "bash" ? text.replace(STYLE_CODE, "\x01$&\x02") : text}\n`);
  },
});

/** `shell/segment.zsh` draws the same. */
function segment({ domain, branch, head, dirty, operation, ahead, behind }: Result<"prompt">, cli: Cli): string {
  const icon = cli.env.MUSE_PROMPT_ICONS === "0" ? `[${domain}]` : (ICONS.get(domain ?? "") ?? "◈");
  // Safe even where a shell expands the text again, as bash does with a PS1 that was built from it.
  const name = (branch ?? shortId(head).slice(0, 8)).replace(/[$`\\!%\p{Cc}\p{Noncharacter_Code_Point}]/gu, "?");
  return [
    magenta(`${icon} ${name}`) + (operation === null ? "" : yellow(`|${operation}`)),
    ahead > 0 && cyan(`↑${ahead}`),
    behind > 0 && cyan(`↓${behind}`),
    dirty > 0 && red(`✗ ${dirty}`),
  ]
    .filter(Boolean)
    .join(" ");
}
