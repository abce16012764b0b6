export const worktreesMethods = {};
