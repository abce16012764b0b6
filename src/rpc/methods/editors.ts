export const editorsMethods = {};
