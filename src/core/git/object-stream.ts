import { refusal } from "../errors.ts";
import type { GitText } from "./object-format.ts";
import { parseGitText } from "./object-format.ts";
import type { OutputReader } from "./output-reader.ts";
import type { GitProcess } from "./program.ts";
import type { GitRepository } from "./repository.ts";

/** Reads objects from one run of git, in the order in which they were asked for. */
export class ObjectStream {
  readonly #process: GitProcess;

  constructor(private readonly git: GitRepository) {
    this.#process = git.start(["cat-file", "--batch"]);
  }

  request(ids: readonly string[]): void {
    this.#process.queue(ids.map((id) => `${id}\n`).join(""));
  }

  /** Hands the next object to `take`, which has to read exactly `size` bytes. `what` names it for an error. */
  async next<T>(what: () => string, take: (output: OutputReader, size: number) => Promise<T>): Promise<T> {
    const { output } = this.#process;
    const [id, , size] = (await output.until("\n"))?.split(" ") ?? [];
    if (size === undefined) {
      throw refusal(
        "incomplete-git-repository",
        `${this.git.gitDir} lacks the object ${id}, which is ${what()}.`,
        "Import from a full clone, made without --filter. What has been imported so far is kept.",
      );
    }
    const taken = await take(output, Number(size));
    await output.bytes(1);
    return taken;
  }

  async nextText(what: string): Promise<GitText> {
    return parseGitText(
      await this.next(
        () => what,
        (output, size) => output.bytes(size),
      ),
    );
  }

  close(): void {
    this.#process.stop();
  }
}
