export const uiMethods = {};
