import { type Failure, failure } from '../../message/errors';
import type { Progress } from '../../message/outcome';
import type { Outbound, SentMessage } from '../../providers/adapter';
import { type MessageBody, startOf, validityOf } from '../../store/body';
import type { Found } from '../../store/store';
import type { Account } from './account';

/** Turns a stored message into what one account's adapter is given. */

type Body = Omit<MessageBody, 'queuedAt'> & { queuedAt?: number };

/** Whether the outbox, and not the provider, must wait for the message's `sendAt`. */
export function outboxHolds({ adapter }: Account, { options }: Body, now: number): boolean {
  if (!options?.sendAt || options.sendAt <= now) return false;
  return (
    options.scheduleBy !== 'provider' &&
    (options.scheduleBy === 'outbox' || adapter.capabilities.scheduling !== 'dependable')
  );
}

export function toOutbound(account: Account, body: Body, now: number, progress?: Progress): Outbound {
  const { id, to, text, encoding, parts, options } = body;
  const message: Outbound = { id, to, from: body.from ?? (account.settings.from || undefined), text, encoding, parts };
  if (progress) message.progress = progress;
  if (!options) return message;
  const stored = { ...body, queuedAt: body.queuedAt ?? now };
  const spent = Math.max(0, now - startOf(stored));
  return {
    ...message,
    flash: options.flash,
    trackLinks: options.trackLinks,
    test: options.test,
    validityMinutes: options.validityMinutes && Math.max(1, Math.ceil((validityOf(stored) - spent) / 60_000)),
    sendAt: (options.sendAt ?? 0) > now && !outboxHolds(account, body, now) ? options.sendAt : undefined,
    params: options.params?.[account.kind],
  };
}

/** Why the provider cannot carry the message. An option is honoured or refused, never dropped. */
export function whyUnsendable(account: Account, message: Outbound): Failure | undefined {
  const { capabilities } = account.adapter;
  const cannot = (what: string, remedy: string): Failure =>
    failure('unsupported', `The provider "${account.name}" cannot ${what}. ${remedy}, or use another provider.`);
  if (!capabilities.encodings.includes(message.encoding)) {
    return message.encoding === 'ucs2'
      ? cannot('send characters outside the GSM alphabet', 'Switch on "transliterate"')
      : cannot(`send the encoding ${message.encoding}`, 'Choose another encoding');
  }
  if (message.flash && !capabilities.flash) return cannot('send flash messages', 'Switch off "flash"');
  if (message.trackLinks && !capabilities.trackLinks) return cannot('track links', 'Switch off "trackLinks"');
  if (message.test && !capabilities.test) return cannot('make test sends', 'Switch off "test"');
  if (message.sendAt && capabilities.scheduling === 'none') return cannot('schedule', 'Set "scheduleBy" to "outbox"');
  try {
    const obstacle = account.adapter.check?.(message);
    return obstacle && account.redactFailure(obstacle);
  } catch (error) {
    return account.failureOf(error);
  }
}

export function toSentMessage(
  { kind, settings }: Account,
  { body, providerIds, attemptedAt }: Pick<Found, 'body' | 'providerIds' | 'attemptedAt'>,
): SentMessage {
  const { id, to, from = settings.from || undefined, text, options } = body;
  return { id, to, from, text, providerIds, attemptedAt, sendAt: options?.sendAt, params: options?.params?.[kind] };
}
