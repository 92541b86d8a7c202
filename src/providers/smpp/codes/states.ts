import type { ErrorCode } from '../../../common/errors';
import type { Report } from '../../../sms/events';
import codes from '../codes.json';

interface Handling {
  status: Report['status'];
  action: string;
  /** Set for a state that is a failure. */
  error?: ErrorCode;
  permanent?: boolean;
}

export interface MessageState extends Handling {
  code: number;
  name: string;
  /** Its usual spelling in a receipt's text. */
  stat: string;
  description: string;
}

const WAIT: Handling = { status: 'pending', action: 'Wait for the final receipt.' };
const ASK = 'Look the error code up with the provider.';

const HANDLING: Record<string, Handling> = {
  DELIVERED: { status: 'delivered', action: 'Nothing is left to do.' },
  EXPIRED: { status: 'expired', error: 'expired', action: 'Send it again, or allow a longer validity.' },
  DELETED: { status: 'cancelled', error: 'provider_error', action: 'Send it again if it is still wanted.' },
  UNDELIVERABLE: { status: 'undelivered', error: 'provider_error', action: `Check the number. ${ASK}` },
  UNKNOWN: { status: 'unknown', error: 'provider_error', action: 'Ask the provider, or confirm with the recipient.' },
  REJECTED: { status: 'rejected', error: 'provider_error', permanent: true, action: `Check sender and text. ${ASK}` },
  SKIPPED: { status: 'rejected', error: 'provider_error', permanent: true, action: 'Ask the provider why.' },
};

const STATES = new Map<string | number, MessageState>();
for (const { aliases, ...listed } of codes.messageStates) {
  const state = { ...listed, ...(HANDLING[listed.name] ?? WAIT) };
  for (const key of [listed.code, listed.name, listed.stat, ...aliases]) STATES.set(key, state);
}

/** By message_state number, or by any spelling of the word. */
export function stateOf(key: string | number | undefined): MessageState | undefined {
  return key === undefined ? undefined : STATES.get(typeof key === 'string' ? key.toUpperCase() : key);
}
