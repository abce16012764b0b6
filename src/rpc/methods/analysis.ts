export const analysisMethods = {};
