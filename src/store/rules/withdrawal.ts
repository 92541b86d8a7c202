import type { Failure } from '../../message/errors';
import type { Status } from '../../message/status';
import type { Message } from '../message';
import { giveUp } from './ending';
import { emitReport, fireOutput } from './outputs';

/** How messages are ended from outside. With `quiet` their node's outputs stay silent, and only the report nodes hear. */
export interface Withdrawal {
  status: Status;
  error: Failure;
  quiet?: boolean;
}

/** For a waiting message that is not marked. */
export function withdrawMessage(message: Message, { status, error, quiet }: Withdrawal, now: number): void {
  if (quiet) message.noteOutputFired();
  giveUp(message, status, error, now);
}

/** A marked message may be on its way already. It ends only if its settlement shows that it has not left. */
export function recallMessage(message: Message, { error, quiet }: Withdrawal): void {
  message.state.recalled = error;
  if (quiet) message.state.recalledQuietly = true;
  message.changed = true;
}

/** Ends the wait for the delivery of a message that has left, or for a reply. Its status stays what it is. */
export function callOffWait(message: Message, { error, quiet }: Omit<Withdrawal, 'status'>): void {
  if (!quiet) return fireOutput(message, false, error);
  message.noteOutputFired();
  emitReport(message);
  for (const { sms } of message.reports ?? []) sms.error = error;
}
