// The public `muse-vcs/plugin`.
export type * from "../core/plugin/contract.ts";
export { mergeText } from "../core/text/merge-text.ts";
