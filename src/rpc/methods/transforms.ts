export const transformsMethods = {};
