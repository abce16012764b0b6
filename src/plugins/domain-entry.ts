import type { DomainPlugin } from "../core/plugin/contract.ts";

/** What is known of a domain without loading its plugin. */
export interface DomainEntry {
  readonly name: string;
  /** Ignore patterns that apply, ahead of `.museignore`, in a repository of this domain. */
  readonly skipped: readonly string[];
  /** What `muse init` lists in a new `.museignore`. */
  readonly suggestedIgnores: readonly string[];
  /** Absent for a domain that works at file level. */
  readonly plugin?: {
    /** In lower case, with the dot. */
    readonly extensions: readonly string[];
    load(): Promise<DomainPlugin>;
  };
}
