import { sameNumber, tryNumber, typedDigits } from '../../src/sms/phone';
import type { InboundRecord } from '../../src/sms/record';
import { isOneOf, startsWithOneOf } from '../../src/sms/words';

/** Picks inbound messages by their first words and their sender. An empty list admits all. */
export function inboundFilter(
  keywords: string[],
  senders: string[],
  countries: () => string[] = () => [],
): (sms: InboundRecord) => boolean {
  return ({ text, keyword, from }) =>
    (keywords.length === 0 || startsWithOneOf(text, keywords) || (keyword !== '' && isOneOf(keyword, keywords))) &&
    (senders.length === 0 || senders.some((sender) => admits(sender, from, countries)));
}

/** A sender list guards commands, so a number whose country is known admits only that number. */
function admits(sender: string, from: string, countries: () => string[]): boolean {
  if (sender === from) return true;
  const digits = typedDigits(sender);
  if (digits === undefined) return sameNumber(sender, from);
  const inFull = from.startsWith('+') ? tryNumber(from) : undefined;
  if (/^(\+|00)\d{5}/.test(digits)) return inFull !== undefined && tryNumber(digits) === inFull;
  if (!sameNumber(digits, from)) return false;
  const readings = inFull ? countries().flatMap((country) => tryNumber(sender, country) ?? []) : [];
  return readings.length === 0 || `+${digits}` === from || readings.some((number) => number === inFull);
}
