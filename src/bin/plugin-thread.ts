import { parentPort } from "node:worker_threads";
import { servePlugin } from "../plugins/user/serve.ts";

if (parentPort !== null) servePlugin(parentPort);
