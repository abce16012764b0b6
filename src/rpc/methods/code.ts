export const codeMethods = {};
