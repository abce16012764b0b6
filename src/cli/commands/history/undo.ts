import { defineCommand } from "../../command.ts";
import { count, flag } from "../../inputs.ts";
import { upToLimit } from "../../limit.ts";
import { dim, plural, table, yellow } from "../../style.ts";

const reversal = (method: "undo" | "redo", summary: string) =>
  defineCommand({
    summary,
    inputs: {
      force: flag(
        "--force",
        `go ahead over newer work, which \`muse ${method === "undo" ? "redo" : "undo"}\` brings back`,
      ),
    },
    async run(params, cli) {
      cli.show(
        await cli.call(method, params),
        ({ command, paths }) =>
          `${method === "undo" ? "Undid" : "Redid"} "${command}"${paths.length > 0 ? `, and restored ${plural(paths.length, "file")}` : ""}.`,
      );
    },
  });

export const undo = reversal("undo", "Take back the last command that changed anything, refs and files both");

export const redo = reversal("redo", "Take back the last undo");

export const operationLog = defineCommand({
  summary: "List the commands that changed this worktree, newest first",
  inputs: { limit: count("-n, --limit <n>", "at most this many; 50 by default") },
  async run(params, cli) {
    cli.show(await upToLimit(cli, params.limit, 50, (limit) => cli.call("op.log", { limit })), (operations) =>
      table(
        operations.map(({ operation, at, command, files_changed }) => [
          yellow(String(operation)),
          dim(cli.zone.format(at)),
          `${command}${files_changed > 0 ? dim(` (${plural(files_changed, "file")})`) : ""}`,
        ]),
      ),
    );
  },
});
