import type { MaybePromise } from '../../src/common/async';
import type { Msg, Node, Red } from '../runtime/red';

export interface ContextKey {
  /** `flow` or `global`. */
  scope: string;
  /** As Node-RED's typed inputs write it, which may name the store. */
  key: string;
}

export type ContextAnswer = { value: unknown; error?: undefined } | { value?: undefined; error: unknown };

/** A store that never answers must not hold up this message, and all that come after it, for good. */
const PATIENCE_SECONDS = 30;

/** Asks by callback, which is the only way that every store has. One in memory answers at once, and costs no promise. */
export function contextReader(
  RED: Red,
  node: Node,
  { scope, key }: ContextKey,
  patienceSeconds: number = PATIENCE_SECONDS,
): (msg: Msg) => MaybePromise<ContextAnswer> {
  return (msg) => {
    let answer: ContextAnswer | undefined;
    let hear = (given: ContextAnswer): void => {
      answer = given;
    };
    try {
      RED.util.evaluateNodeProperty(key, scope, node, msg, (error, value) => hear(error ? { error } : { value }));
    } catch (error) {
      return { error };
    }
    return (
      answer ??
      new Promise((resolve) => {
        const giveUp = (): void =>
          resolve({ error: new Error(`the context store gave no answer in ${patienceSeconds} s`) });
        const timer = setTimeout(giveUp, patienceSeconds * 1000).unref();
        hear = (given) => {
          clearTimeout(timer);
          resolve(given);
        };
      })
    );
  };
}
