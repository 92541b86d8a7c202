import type { Failure } from '../../message/errors';
import type { OperationName } from '../backend';
import type { Signal } from '../store';

/** What crosses between the threads: arrays of these, as JSON, which is quicker than a structured clone. */

export type Request = [id: number, name: OperationName | 'close', args: unknown[]];

/** The answer to opening the store has this id. */
export const OPENED = 0;

export type Reply = { id: number; result?: unknown; error?: Failure } | { signal: Signal } | { unhealthy: Failure };
