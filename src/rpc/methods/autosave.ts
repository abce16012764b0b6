export const autosaveMethods = {};
