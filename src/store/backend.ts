import { failure, type Failure } from '../message/errors';
import type { ClockWatch } from './clock-watch';
import type { Operations, StoreListener, StoreOptions } from './store';

export type OperationName = keyof Operations;

export const CLOSED = failure('store', 'The SMS store is closed, as Node-RED is stopping or deploying.');

/** An open store on one engine. */
export interface Backend {
  call(name: OperationName, args: unknown[]): Promise<unknown>;
  lead(job: string): Promise<boolean>;
  resign(job: string): Promise<void>;
  /** Lets the calls that were made finish first. */
  close(): Promise<void>;
}

export interface BackendListener extends StoreListener {
  /** The backend has ended by itself, and must be opened anew. */
  lost(cause: Failure): void;
}

/** Rejects with an SmsError that names the cause. Every opening of one store is given the same `clock`. */
export type OpenBackend = (options: StoreOptions, listener: BackendListener, clock: ClockWatch) => Promise<Backend>;
