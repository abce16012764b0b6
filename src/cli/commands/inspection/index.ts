import type { CommandTable } from "../../command.ts";

const bisect = () => import("./bisect.ts");

export const inspectionCommands: CommandTable = {
  blame: async () => (await import("./blame.ts")).blame,
  describe: async () => (await import("./describe.ts")).describe,
  shortlog: async () => (await import("./shortlog.ts")).shortlog,
  annotate: async () => (await import("./annotate.ts")).annotate,
  "content-grep": async () => (await import("./content-grep.ts")).contentGrep,
  bisect: "Find the commit that brought in a fault, by halving the history",
  "bisect start": async () => (await bisect()).start,
  "bisect bad": async () => (await bisect()).bad,
  "bisect good": async () => (await bisect()).good,
  "bisect skip": async () => (await bisect()).skip,
  "bisect next": async () => (await bisect()).next,
  "bisect log": async () => (await bisect()).log,
  "bisect reset": async () => (await bisect()).reset,
  "bisect run": async () => (await import("./bisect-run.ts")).run,
  doctor: async () => (await import("./doctor.ts")).doctor,
};
