import { STREAM } from "../../core/archives/command-io.ts";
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
import { availableDomains, domainInfo } from "../../plugins/registry.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["plumbing"]> = {
  "plumbing.hash-object": ({ file, write }, call) => hashObject(write ? call.openContext().repo : null, call, file),
  "plumbing.cat-object": (params, call) => catObject(call.openContext(), call, params),
  "plumbing.verify-object": inWorktree(verifyObjects),
  "plumbing.read-commit": inWorktree(({ repo }, { commit }) => repo.commits.read(resolveRevision(repo, commit))),
  "plumbing.read-snapshot": inWorktree((ctx, params) => {
    const { snapshot_id, created_at, file_count, manifest } = showSnapshot(ctx, params);
    return { snapshot_id, created_at, file_count, manifest };
  }),
  "plumbing.ls-files": inWorktree(listFiles),
  "plumbing.snapshot-diff": inWorktree(snapshotDiff),
  "plumbing.commit-tree": inWorktree(commitTree),
  "plumbing.rev-parse": inWorktree(({ repo }, { ref }) => ({ ref, commit_id: resolveRevision(repo, ref) })),
  "plumbing.update-ref": inWorktree(updateRef),
  "plumbing.symbolic-ref": inWorktree(symbolicRef),
  "plumbing.show-ref": inWorktree(showRef),
  "plumbing.for-each-ref": inWorktree(forEachRef),
  "plumbing.name-rev": inWorktree(nameRev),
  "plumbing.merge-base": inWorktree(mergeBase),
  "plumbing.commit-graph": inWorktree(commitGraph),
  "plumbing.check-ref-format": checkRefFormat,
  "plumbing.pack-objects": (params, call) => packObjects(call.openContext(), call, params),
  async "plumbing.unpack-objects"(_, call) {
    const { branches: _none, ...counts } = await unbundle(call.openContext(), call, {
      file: STREAM,
      no_update_refs: true,
    });
    return counts;
  },
  "plumbing.verify-pack": ({ file, no_local }, call) =>
    verifyPack(no_local ? null : call.openContext().repo, call, file),
  "plumbing.check-ignore": inWorktree(checkIgnore),
  "plumbing.check-attr": inWorktree(checkAttributes),
  async "plumbing.domain-info"({ all_domains }, call) {
    const registered_domains = availableDomains(call)
      .map(({ name }) => name)
      .sort();
    if (all_domains) return { registered_domains };
    const { domain } = call.openContext().repo;
    return { ...describeDomain(domain, await domainInfo(domain, call)), registered_domains };
  },
};
