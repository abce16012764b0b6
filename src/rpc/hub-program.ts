import type { ErrorFacts } from "../core/errors.ts";

// What `muse hub serve`, `token` and `repo` ask of the hub's script. They load it into their own process.

export interface HubPlace {
  readonly data: string;
  readonly database?: string;
}

export interface TokenFacts {
  readonly id: string;
  readonly user: string;
  readonly created_at: string;
  readonly revoked_at: string | null;
}

export type Visibility = "private" | "public";

export interface RepositoryFacts {
  readonly repo_id: string;
  readonly owner: string;
  readonly slug: string;
  readonly description: string;
  readonly visibility: Visibility;
  readonly domain: string | null;
  readonly default_branch: string;
  readonly collaborators: readonly string[];
  readonly created_at: string;
}

export interface NewHostedRepository {
  readonly visibility?: Visibility;
  readonly domain?: string;
  readonly description?: string;
}

/** Repositories are named as `OWNER/NAME`. */
export interface HubAdmin {
  createToken(user: string): Promise<TokenFacts & { readonly token: string }>;
  listTokens(): Promise<TokenFacts[]>;
  revokeTokens(which: { readonly token?: string; readonly user?: string }): Promise<TokenFacts[]>;
  createRepository(name: string, settings: NewHostedRepository): Promise<RepositoryFacts>;
  listRepositories(): Promise<RepositoryFacts[]>;
  setVisibility(name: string, visibility: Visibility): Promise<RepositoryFacts>;
  setCollaborator(name: string, user: string, included: boolean): Promise<RepositoryFacts>;
  setDefaultBranch(name: string, branch: string): Promise<RepositoryFacts>;
  close(): Promise<void>;
}

export interface Listening extends HubPlace {
  readonly host: string;
  readonly port: number;
  readonly tls?: { readonly cert: string; readonly key: string };
  readonly verbose?: boolean;
  readonly onNotice?: (message: string) => void;
}

export interface HubProgram {
  serve(options: Listening): Promise<{ readonly url: string; stop(): Promise<void> }>;
  /** Without `create`, a folder that holds no hub is refused. */
  administer(place: HubPlace, options: { readonly create: boolean }): Promise<HubAdmin>;
  factsOf(error: unknown): ErrorFacts;
}
