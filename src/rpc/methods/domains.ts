export const domainsMethods = {};
