import { handlers as cli } from "./cli.ts";
import { handlers as daemon } from "./daemon.ts";
import { handlers as live } from "./live.ts";

/** The areas that answer from the hot state or belong to a connection, and so run on the main thread. */
export const MAIN_THREAD_HANDLERS = { daemon, live, cli };

export type MainThreadArea = keyof typeof MAIN_THREAD_HANDLERS;
