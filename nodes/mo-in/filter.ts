import { sameNumber, tryNumber } from '../../src/sms/phone';
import type { InboundRecord } from '../../src/sms/record';
import { isOneOf, startsWithOneOf } from '../../src/sms/words';

/** Picks inbound messages by their first words and their sender. An empty list admits all. */
export function inboundFilter(keywords: string[], senders: string[]): (sms: InboundRecord) => boolean {
  const allowed = senders.map((sender) => (/^\s*(\+|00|tel:)/i.test(sender) ? (tryNumber(sender) ?? sender) : sender));
  // A sender list guards commands, so a number written in full admits only that number, never a shorter spelling.
  const admits = (sender: string, from: string): boolean =>
    sender.startsWith('+') ? sender === from : sameNumber(sender, from);
  return ({ text, keyword, from }) =>
    (keywords.length === 0 || startsWithOneOf(text, keywords) || (keyword !== '' && isOneOf(keyword, keywords))) &&
    (allowed.length === 0 || allowed.some((sender) => admits(sender, from)));
}
