/** Runs jobs one after another, in the order given. */
export class SerialQueue {
  #tail: Promise<unknown> = Promise.resolve();
  #pending = 0;

  get busy(): boolean {
    return this.#pending > 0;
  }

  run<T>(work: () => T | Promise<T>): Promise<T> {
    this.#pending++;
    const result = this.#tail.then(work).finally(() => this.#pending--);
    this.#tail = result.catch(() => {});
    return result;
  }
}
