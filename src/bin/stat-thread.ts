import { parentPort } from "node:worker_threads";
import { statFolders } from "../core/stat-index/stat-prefetch.ts";
import { ThreadLink } from "../daemon/threads/thread-link.ts";

if (parentPort !== null) new ThreadLink(parentPort, () => statFolders);
