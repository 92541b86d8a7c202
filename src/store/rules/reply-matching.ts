import { sameNumber } from '../../message/phone';
import type { InboundRecord } from '../../message/record';
import { startsWithOneOf } from '../../message/words';
import type { Message } from '../message';
import { takeReply } from './outputs';

/**
 * A reply answers the `likeliest` of the messages that `waitsFor` accepts. If none waits, its `inReplyTo` names the
 * likeliest of those that `mayHaveRead` accepts. `sql/replies.ts` applies this, once the alarms have had their turn.
 */

/** How far a provider's clock may be behind ours. */
export const CLOCK_TOLERANCE_MS = 120_000;
/** A reply that is pushed is fresh as a rule, while its time may be labelled with the wrong zone. */
const ZONE_TOLERANCE_MS = 15 * 3_600_000;
/** Many providers give their times in whole seconds. */
const ROUNDING_MS = 1000;

export interface Reply {
  sms: InboundRecord;
  /** It was fetched by polling, and so may be much older than its arrival. */
  polled: boolean;
  now: number;
}

/** What left after this cannot be what the reply answers. Yesterday's "OK" must not acknowledge today's alarm. */
export function lastTimeAnswerable({ sms, polled }: Reply): number {
  return Date.parse(sms.receivedAt) + (polled ? CLOCK_TOLERANCE_MS : ZONE_TOLERANCE_MS);
}

/** Whether the sender of the reply can have read the message. One that is marked or in doubt may or may not have left. */
export function mayHaveRead(message: Message, reply: Reply): boolean {
  const { sms, now } = reply;
  const { body, state, isMarked, attemptedAt } = message;
  // The virtual phone must not answer what went to a real one.
  if (sms.simulated && !state.via?.simulated) return false;
  if (state.sentAt === undefined && !state.doubted && !isMarked) return false;
  // A provider that has accepted a scheduled message has not sent it yet.
  const sendAt = body.options?.sendAt ?? 0;
  if (sendAt > now) return false;
  if (Math.max(attemptedAt ?? now, sendAt) > lastTimeAnswerable(reply)) return false;
  return sameNumber(body.to, sms.from);
}

/** Of the messages that may have been read, the one that left last before the reply was written. */
export function likeliest(messages: Message[], { sms, now }: Reply): Message | undefined {
  const writtenAt = Date.parse(sms.receivedAt) + ROUNDING_MS;
  // What is known to have left outranks what may have.
  const certainty = ({ state, attemptedAt }: Message): number => {
    if (state.sentAt === undefined) return state.doubted ? 1 : 0;
    return (attemptedAt ?? now) <= writtenAt ? 3 : 2;
  };
  const leftAt = ({ attemptedAt, body }: Message): number => Math.max(attemptedAt ?? 0, body.options?.sendAt ?? 0);
  return messages.toSorted((a, b) => certainty(b) - certainty(a) || leftAt(b) - leftAt(a) || b.seq - a.seq)[0];
}

/** Whether the message waits for a reply such as this. */
export function waitsFor(message: Message, reply: Reply): boolean {
  const { words } = message.body.wait ?? {};
  const { earlyReply, replyInDoubt } = message.state;
  const keptAside = message.isMarked ? earlyReply : replyInDoubt;
  if (message.hasFiredOutput || keptAside) return false;
  return mayHaveRead(message, reply) && (!words || startsWithOneOf(reply.sms.text, words));
}

export function linkReply(sms: InboundRecord, { body }: Message): void {
  sms.inReplyTo = body.id;
  // A national spelling is completed, so that an answer finds its way back.
  if (!sms.from.startsWith('+') || body.to.length > sms.from.length) sms.from = body.to;
}

/** People also write unasked, so a reply is kept aside until the message is known to have left before it came. */
export function answer(message: Message, { sms, now }: Reply, arrivedAt: number): void {
  const { state } = message;
  linkReply(sms, message);
  message.changed = true;
  if (message.isMarked) state.earlyReply = { sms, arrivedAt };
  else if (state.sentAt === undefined) state.replyInDoubt = sms;
  else takeReply(message, sms, now);
}

/** Lets a reply that was kept aside count. */
export function confirmReply(message: Message, sms: InboundRecord | undefined, now: number): void {
  message.state.replyInDoubt = undefined;
  if (!sms) return;
  message.replyForAlarms = sms;
  takeReply(message, sms, now);
}
