export { runInClient } from "../client/run/in-client.ts";
