import type { Result } from "../../../rpc/methods/index.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { promptPatience } from "../../invocation.ts";
import { shortId } from "../../style.ts";

const ICONS = new Map([
  ["midi", "♪"],
  ["code", "⌥"],
  ["bitcoin", "₿"],
  ["scaffold", "⬡"],
]);

export const prompt = defineCommand({
  summary: "Print the prompt segment, for bash, fish and Starship",
  inputs: {},
  async run(params, cli) {
    if (cli.json) return cli.show(await cli.call("prompt", params), () => null);
    // A prompt is drawn after every command, so it must neither hang nor complain.
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<null>((resolve) => {
      timer = setTimeout(resolve, promptPatience(cli.env), null);
    });
    const state = await Promise.race([cli.callQuietly("prompt", {}).catch(() => null), late]);
    clearTimeout(timer);
    if (state !== null) cli.print(segment(state, cli));
  },
});

function segment(
  { root, domain, branch, head, dirty, operation, ahead, behind }: Result<"prompt">,
  cli: Cli,
): string | null {
  if (root === null) return null;
  const icon = cli.env.MUSE_PROMPT_ICONS === "0" ? `[${domain}]` : (ICONS.get(domain ?? "") ?? "◈");
  // Safe even where a shell expands the text again, as bash does with a PS1 that was built from it.
  const name = (branch ?? shortId(head).slice(0, 8)).replace(/[$`\\!%\p{Cc}]/gu, "?");
  return [
    `${icon} ${name}${operation === null ? "" : `|${operation}`}`,
    ahead > 0 && `↑${ahead}`,
    behind > 0 && `↓${behind}`,
    dirty > 0 && `✗ ${dirty}`,
  ]
    .filter(Boolean)
    .join(" ");
}
