// The public `muse-vcs/plugin`.
export type * from "../core/plugin-api/contract.ts";
export { mergeStates } from "../core/plugin-api/merge-states.ts";
export { mergeText } from "../core/text/merge-text.ts";
export * from "./kit/conformance.ts";
export * from "./kit/crdt.ts";
export * from "./kit/keyed.ts";
