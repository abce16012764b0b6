import { diffFile } from "../../core/operations/git/diff-file.ts";
import { exportToGit } from "../../core/operations/git/export.ts";
import { importFromGit } from "../../core/operations/git/import.ts";
import type { FileRequester } from "../../core/operations/git/loose-files.ts";
import { mergeLooseFiles } from "../../core/operations/git/merge-file.ts";
import { setUpDrivers } from "../../core/operations/git/setup.ts";
import { endingFor } from "../../plugins/built-in.ts";
import { codeDomain } from "../../plugins/code/domain.ts";
import { availableDomains, domainsFor } from "../../plugins/registry.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Call, type Handlers, inWorktree } from "../requests/handler.ts";

function forFiles({ caller, task }: Call): FileRequester {
  return { caller, task, domains: domainsFor({ repo: { domain: codeDomain.name }, caller, task }), endingFor };
}

export const handlers: Handlers<Areas["git"]> = {
  "git.import": ({ domain = codeDomain.name, ...params }, call) => importFromGit(call, { ...params, domain }),
  "git.export": inWorktree(exportToGit),
  "git.setup"({ code, ...params }, call) {
    // git merges source well, and a team should choose to change that.
    const domains = availableDomains(call).filter(({ name }) => code || name !== codeDomain.name);
    return setUpDrivers(call, params, [...new Set(domains.flatMap(({ extensions }) => extensions))]);
  },
  "merge-file": (params, call) => mergeLooseFiles(forFiles(call), params, (bytes) => call.output(bytes)),
  "diff-file": (params, call) => diffFile(forFiles(call), params),
};
