import { always, defineCommand } from "../../command.ts";

export const stdio = defineCommand({
  summary: "Pass JSON-RPC between stdin, stdout and the daemon, for a program that would rather spawn than connect",
  inputs: {},
  format: "none",
  inClient: always,
  run: (_, cli) => cli.local.bridgeStdio(cli.cwd),
});
