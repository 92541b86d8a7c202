import type { Source } from '../../src/pipeline/api';
import type { Msg } from '../runtime/red';

/** A setting such as To or Text, ready to be evaluated. */
export interface TypedInput extends Source {
  /** Gives a promise only for the types that need one. */
  read(msg: Msg): unknown;
}

export const READS_NOTHING = { columns: [], needs: [] };

export function fixed(value: unknown): TypedInput {
  return { ...READS_NOTHING, read: () => value, isFixed: true };
}
