import { existsSync, lstatSync, mkdirSync, symlinkSync, unlinkSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { RpcError } from "../../../rpc/protocol.ts";
import type { Cli } from "../../cli.ts";
import { always, defineCommand } from "../../command.ts";

export const PLUGIN_FOLDER = resolve(import.meta.dirname, "../shell");

/** Where Oh My Zsh looks for the plugin, or null if it is not installed. */
export function pluginLink(cli: Cli): string | null {
  const home = cli.env.ZSH || join(homedir(), ".oh-my-zsh");
  const custom = cli.env.ZSH_CUSTOM || (existsSync(home) ? join(home, "custom") : null);
  return custom === null ? null : join(custom, "plugins", "muse");
}

export const install = defineCommand({
  summary: "Link the plugin into Oh My Zsh",
  inputs: {},
  inClient: always,
  async run(_, cli) {
    const link = pluginLink(cli);
    if (link === null) {
      const hints = [
        'Without it, add this to ~/.zshrc: source "$(muse shell path)"',
        "If it is installed elsewhere, set ZSH or ZSH_CUSTOM.",
      ];
      throw new RpcError({ code: "not-found", message: "Oh My Zsh is not in ~/.oh-my-zsh.", hints });
    }
    const existing = lstatSync(link, { throwIfNoEntry: false });
    if (existing !== undefined && !existing.isSymbolicLink()) {
      throw new RpcError({
        code: "path-blocked",
        message: `${link} exists, and is not a link.`,
        hints: ["Move it away, then try again."],
      });
    }
    if (existing !== undefined) unlinkSync(link);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(PLUGIN_FOLDER, link);
    cli.show({ link, target: PLUGIN_FOLDER }, () => [
      `Linked ${link}. In ~/.zshrc, add muse to the plugins and the segment to your prompt:`,
      "  plugins=(git muse)",
      "  PROMPT='%~ $(muse_prompt_info) %# '",
    ]);
  },
});

export const path = defineCommand({
  summary: "Print the path of the plugin, to source it without Oh My Zsh",
  inputs: {},
  inClient: always,
  async run(_, cli) {
    cli.show({ path: join(PLUGIN_FOLDER, "muse.plugin.zsh") }, (result) => result.path);
  },
});
