export const hubMethods = {};
