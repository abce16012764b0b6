import { parentPort } from "node:worker_threads";
import { serveJobs } from "../daemon/worker-handlers/serve-jobs.ts";

if (parentPort !== null) serveJobs(parentPort);
