export interface Three<Value> {
  readonly base: Value;
  readonly ours: Value;
  readonly theirs: Value;
}

export function mapThree<From, To>(three: Three<From>, change: (value: From) => To): Three<To> {
  return { base: change(three.base), ours: change(three.ours), theirs: change(three.theirs) };
}
