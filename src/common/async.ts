/** Lets everything else that waits in the event loop run first. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

export type MaybePromise<Value> = Value | Promise<Value>;

/** Goes on at once with a value that is there, since a promise would slow every message. */
export function andThen<Value, Result>(
  value: MaybePromise<Value>,
  next: (value: Value) => MaybePromise<Result>,
): MaybePromise<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Like `Promise.all`, but at once where all the values are there. */
export function allOf(values: unknown[]): MaybePromise<unknown[]> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : values;
}

/** Hands values on in the order they came, however long each takes to arrive. */
export class InOrder {
  private last?: Promise<unknown>;

  /** The next value waits only for `next` to be called, and not for the promise that it gives. */
  pass<Value, Result>(value: MaybePromise<Value>, next: (value: Value) => Promise<Result>): Promise<Result> {
    if (!this.last && !(value instanceof Promise)) return next(value);
    const turn = Promise.allSettled([value, this.last]);
    const result = turn.then(([own]) => {
      if (this.last === done) this.last = undefined;
      if (own.status === 'rejected') throw own.reason;
      return next(own.value);
    });
    const done: Promise<void> = turn.then(() => undefined);
    this.last = done;
    return result;
  }

  /** All that has come so far is handed on. */
  async idle(): Promise<void> {
    await this.last;
  }
}
