export const midiMethods = {};
