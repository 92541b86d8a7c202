import { type Failure, failure } from '../../message/errors';
import type { Status } from '../../message/status';
import type { Message } from '../message';
import { emitReport, fireOutput } from './outputs';

export function finish(message: Message, status: Status, error: Failure | undefined, at: number): void {
  const { state } = message;
  state.phase = 'done';
  state.status = status;
  state.error = error;
  state.doneAt = at;
  state.until = state.checkAt = undefined;
  message.changed = true;
}

/** Ends a message that no provider has accepted. If its output has fired already, the report nodes tell the flow. */
export function giveUp(message: Message, status: Status, error: Failure, now: number): void {
  if (message.state.doubted && status !== 'unknown') {
    const caveat = `${error.message} An earlier attempt got no answer, so it may have been sent after all.`;
    finish(message, 'unknown', { ...error, message: caveat }, now);
  } else {
    finish(message, status, error, now);
  }
  if (message.hasFiredOutput) emitReport(message);
  else fireOutput(message, false);
}

export function expire(message: Message, now: number): void {
  const obstacle = message.state.error?.message ?? "Check the provider node's status, or raise validityMinutes.";
  giveUp(message, 'expired', failure('expired', `Its validity ended before a provider took it. ${obstacle}`), now);
}
