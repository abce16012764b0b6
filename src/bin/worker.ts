import { parentPort } from "node:worker_threads";
import { serveJobs } from "../daemon/workers/worker.ts";

if (parentPort !== null) serveJobs(parentPort);
