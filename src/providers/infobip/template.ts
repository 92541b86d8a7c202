import { SmsError } from '../../common/errors';
import { compact, numberOf, stringOf } from '../../common/values';
import { isHex, toHex } from '../../sms/charset';
import type { Inbound, InboundPart } from '../../sms/events';
import { fromProvider } from '../../sms/phone';
import { unescapeField } from '../common/body';
import {
  charsetOf,
  decodeUserData,
  guessHeaderLength,
  headerLengthOf,
  isOneOfSeveral,
  positionInHeader,
} from '../common/user-data';
import { timeOf } from './wire';

const unreadable = (why: string): SmsError => new SmsError('provider_error', `The inbound call ${why}.`);

const PLACEHOLDERS = ['sender', 'receiver', 'text', 'bin', 'datacoding', 'esmclass', 'messageid', 'datetime'] as const;

type Placeholder = (typeof PLACEHOLDERS)[number];

/** Which placeholder each query parameter holds, by its name in lower case. */
export type ParameterNames = ReadonlyMap<string, Placeholder>;

/** Reads the setting, such as `src=%sender%&body=%text%`. A placeholder that it leaves out goes by its own name. */
export function parameterNamesOf(template: string): ParameterNames {
  const own = new Map<string, Placeholder>();
  for (const pair of template.toLowerCase().split(/[?&]/)) {
    const [name = '', value = ''] = pair.split('=').map((half) => half.trim());
    const placeholder = PLACEHOLDERS.find((candidate) => value === `%${candidate}%`);
    if (placeholder) own.set(unescapeField(name), placeholder);
  }
  if (template && own.size === 0) {
    const why = 'holds no placeholder. Write it like src=%sender%&body=%text%';
    throw new SmsError('invalid_option', `The setting "inboundTemplate" ${why}.`);
  }
  const others = PLACEHOLDERS.filter((placeholder) => ![...own.values()].includes(placeholder));
  return new Map([...others.map((placeholder) => [placeholder, placeholder] as const), ...own]);
}

/** A value that is still a placeholder counts as absent. */
function filledIn(raw: Record<string, string>, names: ParameterNames): Partial<Record<Placeholder, string>> {
  const filled: Partial<Record<Placeholder, string>> = {};
  for (const [name, value] of Object.entries(raw)) {
    const placeholder = names.get(name.toLowerCase());
    if (placeholder && value.toLowerCase() !== `%${placeholder}%`) filled[placeholder] = value;
  }
  return filled;
}

/** Reads the call that Infobip makes by filling in a URL such as `?sender=%sender%&text=%text%&bin=%bin%`. */
export function readTemplate(raw: Record<string, string>, names: ParameterNames): Inbound | InboundPart {
  const { sender, receiver, text, bin, datacoding, esmclass, messageid, datetime } = filledIn(raw, names);
  const from = sender && fromProvider(sender);
  const to = stringOf(receiver) && fromProvider(receiver ?? '');
  if (from === undefined || (text ?? bin) === undefined) {
    throw unreadable(
      "lacks a sender or a text. End its URL with ?sender=%sender%&text=%text%&bin=%bin%, or enter its own names as the provider node's GET template",
    );
  }
  // The time's zone is not documented, so only one with an offset is believed.
  const message = {
    type: 'inbound',
    key: stringOf(messageid),
    from,
    to,
    receivedAt: timeOf(datetime, ''),
    raw,
  } as const;

  // Of text and bin, the unused one comes empty or as a space.
  const hex = bin?.replace(/\s/g, '');
  const hasText = stringOf(text) !== undefined;
  const bytes = Buffer.from(hex ?? '', 'hex');
  const esmClass = numberOf(esmclass);
  const headerEnd = esmClass === undefined ? guessHeaderLength(bytes) : headerLengthOf(bytes, esmClass);
  if (!hex || (hasText && headerEnd === 0)) return compact({ ...message, text: hasText ? (text ?? '') : '' });
  if (!isHex(hex)) throw unreadable('has a "bin" that is not hex');

  // An empty text beside the bytes means that they are not in the default alphabet.
  const charset = charsetOf(numberOf(datacoding) ?? (text === undefined || hasText ? 0 : 8));
  if (headerEnd > bytes.length) throw unreadable('has a user data header that is longer than the message');
  const data = bytes.subarray(headerEnd);
  const position = positionInHeader(bytes.subarray(0, headerEnd));
  if (isOneOfSeveral(position)) return compact({ type: 'part', from, to, ...position, charset, hex: toHex(data), raw });
  return compact({
    ...message,
    text: decodeUserData(data, charset),
    encoding: charset === 'binary' ? charset : undefined,
  });
}
