import { parentPort } from "node:worker_threads";
import { serveCommands } from "../daemon/command-line/serve-commands.ts";

if (parentPort !== null) serveCommands(parentPort);
