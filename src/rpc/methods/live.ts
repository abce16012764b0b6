export const liveMethods = {};
