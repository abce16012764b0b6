import { parentPort } from "node:worker_threads";
import { stampFolders } from "../core/stat-index/stat-prefetch.ts";
import { Link } from "../daemon/threads/link.ts";

if (parentPort !== null) new Link(parentPort, () => stampFolders);
