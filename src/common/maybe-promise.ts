export type MaybePromise<Value> = Value | Promise<Value>;

/** Goes on at once with a value that is there, since a promise would slow every message. */
export function andThen<Value, Result>(
  value: MaybePromise<Value>,
  next: (value: Value) => MaybePromise<Result>,
): MaybePromise<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}
