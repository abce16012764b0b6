import * as z from "zod";
import { defineMethod, LOCAL_ONLY } from "../method.ts";
import { changeReport, conflictReport, flag, reportParams, required, text } from "../shapes.ts";

const searchPath = () => text("The caller's PATH, to find git in; the system's usual folders by default");

const refOutcomes = () =>
  z.array(
    z.object({
      name: z.string(),
      status: z
        .enum(["created", "updated", "up_to_date", "ahead", "diverged", "blocked"])
        .describe("The last three are left as they were. `ahead` has newer commits on the receiving side"),
      reason: z.string().optional(),
    }),
  );

const carried = () => ({
  git_dir: z.string(),
  created: z.boolean().describe("Whether the receiving repository was made"),
  commits: z.int().describe("How many the receiving side lacked"),
  branches: refOutcomes(),
  tags: refOutcomes(),
  not_carried: z.array(z.object({ kind: z.string(), note: z.string(), count: z.int(), examples: z.array(z.string()) })),
});

export const gitMethods = {
  "git.import": defineMethod({
    summary:
      "Brings a git repository's branches and tags into a Muse one. A diverged branch is a result, not an error.",
    access: "write",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      source: required("A git checkout or bare repository, from `cwd`"),
      directory: required("The Muse repository, from `cwd`; it is made if need be"),
      domain: text("For a new repository; code by default"),
      search_path: searchPath(),
    }),
    result: () => z.object({ root: z.string(), branch: z.string().nullable(), ...carried() }),
  }),

  "git.export": defineMethod({
    summary: "Sends every branch and tag to a git repository. A diverged branch is a result, not an error.",
    access: "write",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      target: required("From `cwd`; a bare repository is made if there is none"),
      search_path: searchPath(),
    }),
    result: () => z.object(carried()),
  }),

  "git.setup": defineMethod({
    summary: "Installs Muse as a git repository's merge and diff driver.",
    access: "write",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      directory: text("In the git repository, from `cwd`"),
      code: flag("For source files too"),
      local: flag("Write the attributes inside .git, and not to .gitattributes"),
      search_path: searchPath(),
    }),
    result: () =>
      z.object({
        git_dir: z.string(),
        attributes: z.string().describe("The file that names the types"),
        shared: z.boolean().describe("Whether that is .gitattributes"),
        changed: z.boolean().describe("Whether lines were added to it"),
        extensions: z.array(z.string()),
      }),
  }),

  "merge-file": defineMethod({
    summary: "Merges three files, in or outside a repository, into `ours`. A conflict is a result, not an error.",
    access: "destructive",
    unqueued: true,
    transports: LOCAL_ONLY,
    params: () => ({
      base: required("The common ancestor; an empty file if there is none"),
      ours: required("Our version, which is replaced"),
      theirs: required("Their version"),
      path: text("The file's real name, which tells its type; `ours` by default"),
      our_label: text("For markers and descriptions"),
      their_label: text("For markers and descriptions"),
      marker_size: z.int().min(1).max(1000).optional().describe("7 by default"),
      favour: z.enum(["ours", "theirs", "union"]).optional().describe("Settles each clash"),
      stream: flag("Send the result as $/output, and change no file"),
    }),
    result: () => z.object({ path: z.string(), ...conflictReport() }),
  }),

  "diff-file": defineMethod({
    summary: "Compares two files, in or outside a repository.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({
      old_file: required("/dev/null if there is none"),
      new_file: required("/dev/null if there is none"),
      path: text("The file's real name, which tells its type; `new_file` by default"),
      old_path: text("Its former name"),
      old_mode: text("As git writes it, such as 100755; the file's own by default"),
      new_mode: text("The same for the new file"),
      ...reportParams(),
    }),
    result: () => z.object(changeReport()),
  }),
};
