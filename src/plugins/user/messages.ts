import type { MergeOptions, Side, Strategy } from "../../core/plugin-api/contract.ts";

// A user's plugin runs on its own thread. Its states can be any value, so they stay on that thread, and file contents
// are sent instead.

/** Stands for a state. Null bytes stand for the plugin's `empty` one. */
export interface FileState {
  readonly path: string;
  readonly bytes: Uint8Array | null;
}

export type PluginCall =
  | { readonly call: "load"; readonly entry: string }
  | { readonly call: "deserialize" | "serialize"; readonly file: FileState }
  | { readonly call: "weigh" | "references"; readonly bytes: Uint8Array }
  | { readonly call: "diff"; readonly before: FileState; readonly after: FileState }
  | { readonly call: "apply"; readonly file: FileState; readonly edits: readonly unknown[] }
  | { readonly call: "relate"; readonly files: readonly { path: string; before: FileState; after: FileState }[] }
  | {
      readonly call: "merge";
      readonly base: FileState | null;
      readonly ours: FileState;
      readonly theirs: FileState;
      /** By dimension, and under "*" for any other. */
      readonly strategies: ReadonlyMap<string, Strategy>;
      readonly choices: ReadonlyMap<string, Side>;
      readonly names: MergeOptions["names"];
    };

export type Reply = { readonly value: unknown } | { readonly thrown: string };
