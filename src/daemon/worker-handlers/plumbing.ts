import { STREAM } from "../../core/archives/endpoints.ts";
import { resolveRevision } from "../../core/history/revision.ts";
import { packObjects } from "../../core/operations/packing/bundle-create.ts";
import { verifyPack } from "../../core/operations/packing/bundle-verify.ts";
import { showSnapshot } from "../../core/operations/packing/snapshot.ts";
import { unbundle } from "../../core/operations/packing/unbundle.ts";
import { commitGraph, mergeBase, nameRev } from "../../core/operations/plumbing/history.ts";
import {
  catObject,
  commitTree,
  hashObject,
  listFiles,
  snapshotDiff,
  verifyObjects,
} from "../../core/operations/plumbing/objects.ts";
import { checkRefFormat, forEachRef, showRef, symbolicRef, updateRef } from "../../core/operations/plumbing/refs.ts";
import { checkAttributes, checkIgnore, describeDomain } from "../../core/operations/plumbing/rules.ts";
import { domainNamed } from "../../plugins/built-in.ts";
import { availableDomains, domainInfo } from "../../plugins/registry.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["plumbing"]> = {
  "plumbing.hash-object": ({ file, write }, call) => hashObject(write ? call.workspace().repo : null, call, file),
  "plumbing.cat-object": (params, call) => catObject(call.workspace(), call, params),
  "plumbing.verify-object": inWorkspace(verifyObjects),
  "plumbing.read-commit": inWorkspace(({ repo }, { commit }) => repo.commits.read(resolveRevision(repo, commit))),
  "plumbing.read-snapshot": inWorkspace((ws, params) => {
    const { snapshot_id, created_at, file_count, manifest } = showSnapshot(ws, params);
    return { snapshot_id, created_at, file_count, manifest };
  }),
  "plumbing.ls-files": inWorkspace(listFiles),
  "plumbing.snapshot-diff": inWorkspace(snapshotDiff),
  "plumbing.commit-tree": inWorkspace(commitTree),
  "plumbing.rev-parse": inWorkspace(({ repo }, { ref }) => ({ ref, commit_id: resolveRevision(repo, ref) })),
  "plumbing.update-ref": inWorkspace(updateRef),
  "plumbing.symbolic-ref": inWorkspace(symbolicRef),
  "plumbing.show-ref": inWorkspace(showRef),
  "plumbing.for-each-ref": inWorkspace(forEachRef),
  "plumbing.name-rev": inWorkspace(nameRev),
  "plumbing.merge-base": inWorkspace(mergeBase),
  "plumbing.commit-graph": inWorkspace(commitGraph),
  "plumbing.check-ref-format": checkRefFormat,
  "plumbing.pack-objects": (params, call) => packObjects(call.workspace(), call, params),
  async "plumbing.unpack-objects"(_, call) {
    const { branches: _none, ...counts } = await unbundle(call.workspace(), call, {
      file: STREAM,
      no_update_refs: true,
    });
    return counts;
  },
  "plumbing.verify-pack": ({ file, no_local }, call) => verifyPack(no_local ? null : call.workspace().repo, call, file),
  "plumbing.check-ignore": inWorkspace((ws, params) =>
    checkIgnore(ws, params, domainNamed(ws.repo.domain).suggestedIgnores),
  ),
  "plumbing.check-attr": inWorkspace(checkAttributes),
  async "plumbing.domain-info"({ all_domains }, call) {
    const registered_domains = availableDomains(call)
      .map(({ name }) => name)
      .sort();
    if (all_domains) return { registered_domains };
    const { domain } = call.workspace().repo;
    return { ...describeDomain(domain, await domainInfo(domain, call)), registered_domains };
  },
};
