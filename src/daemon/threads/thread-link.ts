import type { MessagePort, Worker } from "node:worker_threads";
import { type ErrorFacts, factsOf, MuseError } from "../../core/errors.ts";

type Procedures<T> = { [Name in keyof T]: (...args: never[]) => unknown };

type Message =
  | { readonly id: number | null; readonly name: string; readonly args: never[] }
  | { readonly id: number; readonly value: unknown }
  | { readonly id: number; readonly facts: ErrorFacts; readonly stack: string | undefined };

const movable = (values: readonly unknown[]) => values.filter((value) => value instanceof ArrayBuffer);

/**
 * Typed calls between two threads. Both ends are the same build, so messages are trusted to have their declared types.
 * An `ArrayBuffer` argument or result is transferred and not copied, so its size does not matter.
 */
export class ThreadLink<Remote extends Procedures<Remote>> {
  readonly #waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  #count = 0;

  constructor(
    private readonly port: MessagePort | Worker,
    local: (name: string) => ((...args: never[]) => unknown) | undefined,
  ) {
    port.on("message", async (message: Message) => {
      if (!("name" in message)) return this.#settle(message);
      const { id, name, args } = message;
      try {
        const value = await local(name)?.(...args);
        if (id !== null) port.postMessage({ id, value }, movable([value]));
      } catch (error) {
        if (id !== null)
          port.postMessage({ id, facts: factsOf(error), stack: error instanceof Error ? error.stack : undefined });
      }
    });
  }

  call<Name extends keyof Remote & string>(
    name: Name,
    ...args: Parameters<Remote[Name]>
  ): Promise<Awaited<ReturnType<Remote[Name]>>> {
    return new Promise((resolve, reject) => {
      const id = ++this.#count;
      this.#waiting.set(id, { resolve, reject });
      this.port.postMessage({ id, name, args }, movable(args));
    });
  }

  /** Calls without waiting, which works from the middle of a synchronous loop too. */
  tell<Name extends keyof Remote & string>(name: Name, ...args: Parameters<Remote[Name]>): void {
    this.port.postMessage({ id: null, name, args }, movable(args));
  }

  failAll(error: Error): void {
    for (const { reject } of this.#waiting.values()) reject(error);
    this.#waiting.clear();
  }

  #settle(message: Exclude<Message, { name: string }>): void {
    const waiting = this.#waiting.get(message.id);
    this.#waiting.delete(message.id);
    if ("facts" in message) waiting?.reject(Object.assign(new MuseError(message.facts), { stack: message.stack }));
    else waiting?.resolve(message.value);
  }
}

/** Looks procedures up by name in a table. */
export function lookUpIn<Table extends Procedures<Table>>(table: () => Table | null) {
  return (name: string) => Object.entries<Table[keyof Table]>({ ...table() }).find(([key]) => key === name)?.[1];
}
