import type { MessageKeys } from '../../../sms/events';
import type { Receipt } from '../codes/receipt';
import type { SmppSettings } from '../definition';

const decimalToHex = (id: string): string | undefined => (/^\d{1,64}$/.test(id) ? BigInt(id).toString(16) : undefined);

const hexToDecimal = (id: string): string | undefined =>
  /^[\da-f]{1,64}$/i.test(id) ? BigInt(`0x${id}`).toString() : undefined;

/** Ids are equal when this is. */
export function comparable(id: string): string {
  return id.replace(/^0+(?=.)/, '').toLowerCase();
}

/** The ids under which a receipt's message may have been accepted. */
export function keysOf({ id, textId }: Receipt, base: SmppSettings['receiptIds']): MessageKeys {
  if (id === undefined) return {};
  if (base === 'decimal' || base === 'hex') {
    // The id as written is left out: in the other base it may belong to another message.
    const written = textId ?? id;
    const converted = (base === 'decimal' ? decimalToHex(written) : hexToDecimal(written)) ?? written;
    const agree = textId === undefined || comparable(id) === comparable(textId) || comparable(id) === converted;
    return agree ? { providerId: converted } : { providerId: converted, aliases: [id] };
  }

  const keys: MessageKeys = textId === undefined ? { providerId: id } : { providerId: id, aliases: [textId] };
  if (base === 'same') return keys;
  const written = textId === undefined ? [id] : [id, textId];
  const known = written.map(comparable);
  const guesses: string[] = [];
  for (const guess of written.flatMap((each) => [decimalToHex(each), hexToDecimal(each)])) {
    if (guess !== undefined && !known.includes(guess) && !guesses.includes(guess)) guesses.push(guess);
  }
  if (guesses.length > 0) keys.guesses = guesses;
  return keys;
}
