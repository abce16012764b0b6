import * as z from "zod";
import { defineMethod } from "../method.ts";

const terminal = () =>
  z.strictObject({
    stdout: z.boolean().describe("Whether standard output is a terminal"),
    stderr: z.boolean(),
    colour: z.boolean().describe("Whether a terminal may be sent colour"),
    rows: z.int().min(0).describe("Of standard output; 0 where that is not known"),
    columns: z.int().min(0),
  });

export type Terminal = z.output<ReturnType<typeof terminal>>;

export const cliMethods = {
  "cli.run": defineMethod({
    summary:
      "Runs a command line, and sends what it prints as `$/write` notifications. An error means that the command never began.",
    access: "write",
    transports: ["socket"],
    params: () => ({
      argv: z.array(z.string()).describe("The words after `muse`"),
      terminal: terminal().optional().describe("None by default"),
    }),
    result: () => z.object({ exit_code: z.int() }),
  }),
};
