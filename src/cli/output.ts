import type { Terminal } from "../rpc/methods/cli.ts";
import { RpcError } from "../rpc/protocol.ts";
import type { Host } from "./host.ts";
import { applyStyles, dim, escapeControls, red } from "./style.ts";

const INTERRUPTED = 130;
const USUAL_ROWS = 24;

/** Turns styled text into the bytes that suit the user's terminal, pipe or file. */
export class Output {
  constructor(private readonly host: Pick<Host, "terminal" | "write">) {}

  get terminal(): Terminal {
    return this.host.terminal;
  }

  /** Writes the bytes as they are. Wait for the promise before writing many more. */
  writeBytes(fd: 1 | 2, data: string | Uint8Array): Promise<void> | undefined {
    return this.host.write({ fd, bytes: typeof data === "string" ? Buffer.from(data) : data });
  }

  print(text: string): Promise<void> | undefined {
    return this.writeBytes(1, this.#styled(text, this.terminal.stdout, false));
  }

  printError(line: string): void {
    void this.writeBytes(2, this.#styled(`${line}\n`, this.terminal.stderr, false));
  }

  /** Prints, through the user's pager if the text is taller than the terminal. */
  page(text: string, verbatim: boolean): void {
    const { stdout, rows } = this.terminal;
    const height = rows || USUAL_ROWS;
    const page = stdout && text.split("\n", height + 1).length > height;
    void this.host.write({ fd: 1, bytes: Buffer.from(this.#styled(text, stdout, verbatim)), page });
  }

  /** The one place that prints an error and picks the exit code. */
  report(error: unknown): number {
    const message = error instanceof Error ? error.message : String(error);
    const failure = error instanceof RpcError ? error : new RpcError({ code: "internal", message, exitCode: 3 });
    const hints = failure.hints.map((hint) => dim(`hint: ${hint}`));
    this.printError([`${red("error:")} ${failure.message}`, ...hints].join("\n"));
    return failure.code === "cancelled" ? INTERRUPTED : failure.exitCode;
  }

  #styled(text: string, toTerminal: boolean, verbatim: boolean): string {
    return applyStyles(verbatim && !toTerminal ? text : escapeControls(text), toTerminal && this.terminal.colour);
  }
}
