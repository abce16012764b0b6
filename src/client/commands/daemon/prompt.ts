import type { Result } from "../../../rpc/methods/index.ts";
import { defineCommand } from "../../cli/command.ts";
import { shortId } from "../../cli/style.ts";

const ICONS = new Map([
  ["midi", "♪"],
  ["code", "⌥"],
  ["bitcoin", "₿"],
  ["scaffold", "⬡"],
]);

const MAX_PATIENCE_SECONDS = 3600;

export const prompt = defineCommand({
  summary: "Print the prompt segment, for bash, fish and Starship",
  inputs: {},
  async run(params, cli) {
    if (cli.json) return cli.show(await cli.call("prompt", params), segment);
    // A prompt is drawn after every command, so it must neither hang nor complain.
    const seconds = Number(process.env.MUSE_DIRTY_TIMEOUT);
    const patience = (seconds > 0 ? Math.min(seconds, MAX_PATIENCE_SECONDS) : 1) * 1000;
    const late = new Promise<null>((resolve) => setTimeout(resolve, patience, null));
    const state = await Promise.race([cli.client.call("prompt", { cwd: cli.cwd }).catch(() => null), late]);
    if (state !== null) cli.print(segment(state));
  },
});

function segment({ root, domain, branch, head, dirty, operation, ahead, behind }: Result<"prompt">): string | null {
  if (root === null) return null;
  const icon = process.env.MUSE_PROMPT_ICONS === "0" ? `[${domain}]` : (ICONS.get(domain ?? "") ?? "◈");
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
