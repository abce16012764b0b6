export const releasesMethods = {};
