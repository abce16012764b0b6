export const plumbingMethods = {};
