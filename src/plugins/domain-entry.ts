import type { DomainInfo } from "../core/plugin-api/capabilities.ts";
import type { Bump, DomainPlugin } from "../core/plugin-api/contract.ts";

/** What is known of a built-in domain without loading its plugin. */
export interface DomainEntry {
  readonly name: string;
  /** Ignore patterns that apply, ahead of `.museignore`, in a repository of this domain. */
  readonly skipped: readonly string[];
  /** What `muse init` lists in a new `.museignore`. */
  readonly suggestedIgnores: readonly string[];
  /** Whether a new repository of this domain heeds `.gitignore` files. */
  readonly gitignore?: boolean;
  /** The bump for adding or removing a file that no plugin claims; by default minor and major. */
  readonly unclaimedBump?: Bump;
  /** The endings of the files that its plugin claims, in lower case, with the dot. */
  readonly extensions: readonly string[];
  /** What a file with the first of those endings starts with, for one whose name says nothing. */
  readonly signature?: string;
  /** Whether its plugin has `references`. */
  readonly references?: boolean;
  /** Whether a user's plugin may have its name, and takes its place then. Users had such names first. */
  readonly replaceable?: boolean;
}

/** A domain that the user has, built in or added. */
export interface Available {
  readonly name: string;
  /** Where a user's plugin is. */
  readonly folder: string | null;
  readonly extensions: readonly string[];
  readonly references?: boolean;
  /** Loads the plugin. `path` is the file that it is wanted for, which a failure names. */
  start(path: string | null): Promise<{ plugin: DomainPlugin | null; info: DomainInfo }>;
}
