import type { CommandTable } from "../../command.ts";

const objects = () => import("./objects.ts");
const refs = () => import("./refs.ts");
const history = () => import("./history.ts");
const packs = () => import("./packs.ts");
const rules = () => import("./rules.ts");

export const plumbingCommands: CommandTable = {
  plumbing: "Low-level commands for scripts",
  "plumbing hash-object": async () => (await objects()).hashObject,
  "plumbing cat-object": async () => (await objects()).catObject,
  "plumbing verify-object": async () => (await objects()).verifyObject,
  "plumbing read-commit": async () => (await objects()).readCommit,
  "plumbing read-snapshot": async () => (await objects()).readSnapshot,
  "plumbing ls-files": async () => (await objects()).lsFiles,
  "plumbing snapshot-diff": async () => (await objects()).snapshotDiff,
  "plumbing commit-tree": async () => (await objects()).commitTree,
  "plumbing rev-parse": async () => (await refs()).revParse,
  "plumbing update-ref": async () => (await refs()).updateRef,
  "plumbing symbolic-ref": async () => (await refs()).symbolicRef,
  "plumbing show-ref": async () => (await refs()).showRef,
  "plumbing for-each-ref": async () => (await refs()).forEachRef,
  "plumbing check-ref-format": async () => (await refs()).checkRefFormat,
  "plumbing name-rev": async () => (await history()).nameRev,
  "plumbing merge-base": async () => (await history()).mergeBase,
  "plumbing commit-graph": async () => (await history()).commitGraph,
  "plumbing pack-objects": async () => (await packs()).packObjects,
  "plumbing unpack-objects": async () => (await packs()).unpackObjects,
  "plumbing verify-pack": async () => (await packs()).verifyPack,
  "plumbing check-ignore": async () => (await rules()).checkIgnore,
  "plumbing check-attr": async () => (await rules()).checkAttr,
  "plumbing domain-info": async () => (await rules()).domainInfo,
};
