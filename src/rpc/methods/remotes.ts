export const remotesMethods = {};
