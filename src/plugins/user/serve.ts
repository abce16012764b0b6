import { createRequire, register } from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import type { MessagePort } from "node:worker_threads";
import { messageOf } from "../../core/errors.ts";
import { membersOf } from "../../core/plugin-api/capabilities.ts";
import type { DomainPlugin } from "../../core/plugin-api/contract.ts";
import { mergeStates } from "../../core/plugin-api/merge-states.ts";
import { assertPlugin, memberOf } from "../kit/shape.ts";
import type { FileState, PluginCall, Reply } from "./messages.ts";

const LIBRARY = "muse-vcs/plugin";

/** The build turns every `import()` that it can see into `require`, which cannot load all ES modules. */
const importModule = new Function("url", "return import(url)");

/** The main function of a plugin's thread. Calls come one at a time, and the first is `load`. */
export function servePlugin(port: MessagePort): void {
  let plugin: DomainPlugin;
  let folder = "";
  port.on("message", async (message: PluginCall) => {
    try {
      if (message.call === "load") {
        folder = dirname(message.entry);
        plugin = await load(message.entry);
      }
      port.postMessage({ value: await answer(plugin, message) } satisfies Reply);
    } catch (error) {
      port.postMessage({ thrown: messageOf(error) + placeOf(error, folder) } satisfies Reply);
    }
  });
}

async function load(entry: string): Promise<DomainPlugin> {
  lendLibrary(entry);
  const loaded: unknown = await importModule(pathToFileURL(entry).href).catch((error: unknown) => {
    // Node gives the place of a module's syntax error only when that error ends the program.
    throw error instanceof SyntaxError ? new Error(`${error.message} (\`node ${entry}\` shows where)`) : error;
  });
  const outer = memberOf(loaded, "default");
  // TypeScript and Babel compile a default export to `exports.default`, which Node wraps once more.
  const exported = memberOf(outer, "__esModule") === true ? memberOf(outer, "default") : outer;
  if (exported === undefined) throw new Error(`${entry} has no default export`);
  assertPlugin(exported);
  return exported;
}

/** A plugin with no copy of Muse beside it imports the library of the Muse that runs it. */
function lendLibrary(entry: string): void {
  try {
    createRequire(entry).resolve(LIBRARY);
  } catch {
    const url = JSON.stringify(pathToFileURL(`${import.meta.dirname}/plugin.cjs`).href);
    const hook = `export const resolve = (name, context, next) => next(name === "${LIBRARY}" ? ${url} : name, context);`;
    register(`data:text/javascript,${encodeURIComponent(hook)}`);
  }
}

/** The line of the plugin where a bug threw. A plain `Error` was thrown on purpose, and needs no location. */
function placeOf(error: unknown, folder: string): string {
  if (!(error instanceof TypeError || error instanceof ReferenceError || error instanceof RangeError)) return "";
  const frame = error.stack?.split("\n").find((line) => line.includes(`${pathToFileURL(folder).pathname}/`));
  const place = /[^/]+:\d+(?=:\d+\)?$)/.exec(frame ?? "");
  return place === null ? "" : ` (at ${place[0]})`;
}

async function answer(plugin: DomainPlugin, message: PluginCall): Promise<unknown> {
  const read = async ({ path, bytes }: FileState) =>
    bytes === null ? plugin.empty?.(path) : plugin.deserialize(Buffer.from(bytes), path);
  const asJson = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? null));
  const diff = async (file: { before: FileState; after: FileState }) => {
    const [before, after] = [await read(file.before), await read(file.after)];
    return { before, after, delta: await plugin.diff(before, after) };
  };
  switch (message.call) {
    case "load":
      return asJson({ name: plugin.name, schema: plugin.schema, members: membersOf(plugin) });
    case "deserialize":
      await read(message.file);
      return null;
    case "serialize":
      return plugin.serialize(await read(message.file));
    case "weigh":
    case "references":
      return asJson(await plugin[message.call]?.(Buffer.from(message.bytes)));
    case "diff":
      return asJson((await diff(message)).delta);
    case "apply":
      return plugin.serialize(await plugin.apply(await read(message.file), message.edits));
    case "relate": {
      const files = [];
      for (const file of message.files) files.push({ path: file.path, ...(await diff(file)) });
      return asJson(await plugin.relate?.(files));
    }
    case "merge": {
      const { base, ours, theirs, strategies, choices, names } = message;
      const { state, clashes, notice } = await mergeStates(
        plugin,
        base && (await read(base)),
        await read(ours),
        await read(theirs),
        {
          path: ours.path,
          strategyFor: (dimension) => strategies.get(dimension) ?? strategies.get("*") ?? "auto",
          choices,
          names,
        },
      );
      return { bytes: state === null ? null : await plugin.serialize(state), clashes: asJson(clashes), notice };
    }
  }
}
