import type { Failure } from '../../common/errors';
import type { Signal } from '../engine/database';
import type { OperationName } from '../features';

/** What crosses between the threads: arrays of these. Their bulk goes as JSON, which is quicker than a structured clone. */

/** Arguments that are all strings already, such as packed inputs, go as they are. */
export type Request = [id: number, name: OperationName | 'open' | 'close', args: string | string[]];

/** What the store's thread says without being asked. */
export type Notice = { signal: Signal } | { unhealthy: Failure } | { unusable: Failure } | { warning: string };

export type Reply = { id: number; result?: unknown; error?: Failure } | Notice;
