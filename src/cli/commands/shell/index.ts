import type { CommandTable } from "../../command.ts";

const install = () => import("./install.ts");

/** `all` gives every command, for completion. */
export const shellCommands = (all: () => CommandTable): CommandTable => ({
  prompt: async () => (await import("./prompt.ts")).prompt,
  shell: "Set up the prompt and completion in zsh, bash or fish",
  "shell install": async () => (await install()).install,
  "shell uninstall": async () => (await install()).uninstall,
  "shell path": async () => (await install()).path,
  "shell complete": async () => (await import("./complete.ts")).completeFor(all()),
});
