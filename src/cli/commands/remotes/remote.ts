import { defineCommand } from "../../command.ts";
import { flag, operand, optional } from "../../inputs.ts";

const name = operand("<name>", "the remote", "remote");
const url = operand("<url>", "an https:// or file:// address, or a path", "folder");

export const list = defineCommand({
  summary: "List remotes",
  inputs: { verbose: flag("-v, --verbose", "show their addresses") },
  async run({ verbose }, cli) {
    cli.show(await cli.call("remote", {}), (remotes) =>
      remotes.map(({ name, url, head }) =>
        verbose ? [`${name}\t${url}${head ? ` @ ${head.slice(0, 8)}` : ""} (fetch)`, `${name}\t${url} (push)`] : name,
      ),
    );
  },
});

export const add = defineCommand({
  summary: "Name another copy of the repository",
  inputs: { name: operand("<name>", "the new remote"), url },
  async run(params, cli) {
    cli.show(await cli.call("remote.add", params), (added) => `Added the remote ${added.name} at ${added.url}`);
  },
});

export const remove = defineCommand({
  summary: "Forget a remote and its tracking branches",
  inputs: { name },
  async run(params, cli) {
    cli.show(await cli.call("remote.remove", params), (gone) => `Removed the remote ${gone.name} (was ${gone.url})`);
  },
});

export const rename = defineCommand({
  summary: "Rename a remote and its tracking branches",
  inputs: { name, new_name: operand("<new>", "its new name") },
  async run(params, cli) {
    cli.show(await cli.call("remote.rename", params), () => `Renamed the remote ${params.name} to ${params.new_name}`);
  },
});

export const getUrl = defineCommand({
  summary: "Print a remote's address",
  inputs: { name },
  async run(params, cli) {
    cli.show(await cli.call("remote.get-url", params), (remote) => remote.url);
  },
});

export const setUrl = defineCommand({
  summary: "Change a remote's address",
  inputs: { name, url },
  async run(params, cli) {
    cli.show(await cli.call("remote.set-url", params), (remote) => `${remote.name} is now at ${remote.url}`);
  },
});

export const lsRemote = defineCommand({
  summary: "List a remote's branches without fetching",
  inputs: { remote: optional("[remote]", "a name or an address; by default the upstream, or origin", "remote") },
  async run(params, cli) {
    cli.show(await cli.call("plumbing.ls-remote", params), ({ branches, default_branch }) => {
      const rows = Object.entries(branches).map(
        ([branch, id]) => `${id}\t${branch}${branch === default_branch ? " *" : ""}`,
      );
      return rows.length > 0 ? rows : "(no branches)";
    });
  },
});
