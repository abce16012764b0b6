export const packingMethods = {};
