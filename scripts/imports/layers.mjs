import { readSources } from "./sources.mjs";

/** The folders and files of `core` and `daemon`, lowest first. Each may import only those listed before it. */
export const LAYERS = {
  core: [
    ...["errors.ts", "task.ts", "time.ts", "disk", "text", "model"],
    ...["store", "plugin-api", "repository", "ignore", "stat-index", "context", "transaction", "working-files"],
    ...["diff", "history", "merge", "invariants", "autosave", "validation", "transfer", "archives", "git"],
    ...["maintenance", "operations"],
  ],
  daemon: [
    ...["process", "confinement.ts", "connection.ts", "threads", "watching", "hot-state", "daemon.ts"],
    ...["requests", "autosave", "repacking", "command-line", "transports", "main-thread-handlers", "worker-handlers"],
    ...["rpc-server", "start.ts", "main.ts"],
  ],
};

export function findLayerViolations(source) {
  return readSources(source).flatMap(({ path, imports }) => {
    const [top, layer] = path.split("/");
    const order = LAYERS[top];
    if (order === undefined) return [];
    if (!order.includes(layer)) return [`${path}: ${layer} is not among the layers of ${top}`];
    return imports
      .map(({ target }) => target.split("/"))
      .filter(([otherTop, other]) => otherTop === top && order.indexOf(other) > order.indexOf(layer))
      .map(([, other]) => `${path}: ${layer} may not import ${other}, which is a higher layer`);
  });
}
