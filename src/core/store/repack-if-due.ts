import { factsOf } from "../errors.ts";
import type { Task } from "../task.ts";
import type { Store } from "./store.ts";

/** For a repository that no daemon is watching. The command has done its work by now, so a failure is only a warning. */
export async function repackIfDue({ packs }: Pick<Store, "packs">, task: Task): Promise<void> {
  try {
    if (packs?.backlog()) await packs.repack("recent", task);
  } catch (error) {
    const { code, message } = factsOf(error);
    if (code === "internal") throw error;
    if (code !== "cancelled") task.warn(`The new history was not repacked: ${message}`);
  }
}
