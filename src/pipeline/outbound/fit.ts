import { type Failure, failure } from '../../message/errors';
import type { Progress } from '../../message/outcome';
import type { Outbound } from '../../providers/adapter';
import { type MessageBody, startOf, validityOf } from '../../store/message';
import type { Gateway } from '../gateway';

/** Fitting a stored message to one provider. */

type Body = Omit<MessageBody, 'queuedAt'> & { queuedAt?: number };

/** Whether the outbox, and not the provider, must wait for the message's `sendAt`. */
export function outboxHolds({ adapter }: Gateway, { options }: Body, now: number): boolean {
  if (!options?.sendAt || options.sendAt <= now) return false;
  return (
    options.scheduleBy !== 'provider' &&
    (options.scheduleBy === 'outbox' || adapter.capabilities.scheduling !== 'dependable')
  );
}

export function toOutbound(gateway: Gateway, body: Body, now: number, progress?: Progress): Outbound {
  const { id, to, text, encoding, parts, options } = body;
  const message: Outbound = { id, to, from: body.from ?? (gateway.settings.from || undefined), text, encoding, parts };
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
    sendAt: (options.sendAt ?? 0) > now && !outboxHolds(gateway, body, now) ? options.sendAt : undefined,
    params: options.params?.[gateway.kind],
  };
}

/** Why the provider cannot carry the message. An option is honoured or refused, never dropped. */
export function misfitOf(gateway: Gateway, message: Outbound): Failure | undefined {
  const { capabilities } = gateway.adapter;
  const cannot = (what: string, remedy: string): Failure =>
    failure('unsupported', `The provider "${gateway.name}" cannot ${what}. ${remedy}, or use another provider.`);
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
    const misfit = gateway.adapter.check?.(message);
    return misfit && gateway.redactFailure(misfit);
  } catch (error) {
    return gateway.failureOf(error);
  }
}
