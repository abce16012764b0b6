/**
 * For a value that the type checker cannot see is present, such as an element at an index that is known to be in range.
 * If it is missing after all, that is a bug, and going on with a default could store a wrong result.
 */
export function defined<Value>(value: Value | null | undefined): Value {
  if (value === undefined || value === null) throw new Error("A value that must be present is missing.");
  return value;
}
