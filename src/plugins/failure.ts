import { MuseError, messageOf } from "../core/errors.ts";
import type { Awaitable, DomainPlugin } from "../core/plugin-api/contract.ts";

/** `action` is the member of the plugin that was called, or "load". */
export function pluginFailed(
  domain: string,
  action: string,
  path: string | null,
  cause: string,
  ...hints: string[]
): MuseError {
  const what = path === null ? action : action === "load" ? `load for ${path}` : `${action} ${path}`;
  const bypass = `To do without the plugin this once, run the command with MUSE_SKIP_PLUGINS=${domain} in front.`;
  return new MuseError({
    code: "plugin-failed",
    message: `The ${domain} plugin failed to ${what}: ${cause.replace(/\.$/, "")}.`,
    hints: [...hints, path === null ? "Correct the plugin, then run the command again." : bypass],
    data: { domain, path },
    // Exit code 1 would make the engine treat the file as merely unreadable to the plugin.
    exitCode: path === null ? 1 : 3,
  });
}

/** Makes the failures of a built-in plugin name it and the file, as those of a user's plugin do. */
export function withNamedFailures(plugin: DomainPlugin): DomainPlugin {
  // The engine finishes with one file before it reads the next.
  let path = "";
  async function attempt<Result>(action: string, work: () => Awaitable<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      throw error instanceof MuseError ? error : pluginFailed(plugin.name, action, path, messageOf(error));
    }
  }
  const transform = plugin.transform?.bind(plugin);
  const relate = plugin.relate?.bind(plugin);
  return {
    name: plugin.name,
    schema: plugin.schema,
    crdt: plugin.crdt,
    empty: plugin.empty?.bind(plugin),
    weigh: plugin.weigh?.bind(plugin),
    references: plugin.references?.bind(plugin),
    deserialize(bytes, at) {
      path = at;
      return plugin.deserialize(bytes, at);
    },
    serialize: (state) => attempt("serialize", () => plugin.serialize(state)),
    diff: (before, after) => attempt("diff", () => plugin.diff(before, after)),
    apply: (state, edits) => attempt("apply", () => plugin.apply(state, edits)),
    merge: (...sides) => attempt("merge", () => plugin.merge(...sides)),
    transform: transform && ((...sides) => attempt("merge", () => transform(...sides))),
    relate: relate && ((files) => attempt("relate", () => relate(files))),
  };
}
