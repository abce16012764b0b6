export const DOMAIN_NAME = /^[a-z][a-z0-9_-]{0,62}$/;

/**
 * The domain of a new repository, and of a repository or remote that names none. Python Muse assumes the same one, so
 * this is part of the repository format.
 */
export const DEFAULT_DOMAIN = "midi";

/** Shown in the hint when a user types a name that is not valid. */
export const EXAMPLE_DOMAINS = "midi or code";
