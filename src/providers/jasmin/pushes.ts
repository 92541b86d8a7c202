import { compact, stringOf } from '../../common/values';
import { type Charset, isHex, toHex } from '../../sms/charset';
import type { Inbound, InboundPart, ProviderEvent, Report } from '../../sms/events';
import { fromNetwork } from '../../sms/phone';
import type { PushRequest } from '../adapter';
import { pushFieldBytes, pushFields } from '../common/body';
import { missingField, requiredField } from '../common/fields';
import { verdictFor } from '../common/meaning';
import {
  charsetOf,
  decodeUserData,
  guessHeaderLength,
  isOneOfSeveral,
  positionInHeader,
  shiftsInHeader,
} from '../common/user-data';
import { meaningOfReceipt } from './codes';

interface Locale {
  defaultAlphabet: Charset;
  country: string;
}

export function readPush(request: PushRequest, locale: Locale): ProviderEvent[] {
  return [request.endpoint === 'mo' ? readInbound(request, locale) : readReceipt(pushFields(request))];
}

/** The receipt's dates are in an unknown zone, so they stay in `raw`. */
function readReceipt(raw: Record<string, string>): Report {
  const providerId = requiredField(raw, 'id');
  const meaning = meaningOfReceipt(requiredField(raw, 'message_status'), raw.only === 'smsc');
  const networkCode = /^(0*|ND)$/.test(raw.err?.trim() ?? '') ? undefined : `network error ${raw.err}`;
  return compact({ type: 'report', id: stringOf(raw.ref), providerId, ...verdictFor(meaning, networkCode), raw });
}

function readInbound(request: PushRequest, { defaultAlphabet, country }: Locale): Inbound | InboundPart {
  const { content, ...fields } = pushFields(request);
  const fieldBytes = pushFieldBytes(request);
  const hex = fields.binary?.trim();
  const bytes = hex && isHex(hex) ? Buffer.from(hex, 'hex') : fieldBytes.get('content');
  if (!bytes) throw missingField('content');

  const coding = codingOf(fieldBytes.get('coding'));
  const charset = charsetOf(coding) === 'gsm7' ? defaultAlphabet : charsetOf(coding);
  const to = stringOf(fields.to);
  const common = compact({
    from: fromNetwork(fields.from ?? '', country),
    to: to && fromNetwork(to, country),
    raw: { ...fields, binary: toHex(bytes), coding },
  });

  // Jasmin joins parts only if their header holds an 8-bit reference first. It leaves any other header in front.
  const headerEnd = guessHeaderLength(bytes);
  const data = bytes.subarray(headerEnd);
  const header = bytes.subarray(0, headerEnd);
  const position = positionInHeader(header);
  const shifts = shiftsInHeader(header);
  if (isOneOfSeveral(position))
    return compact({ type: 'part', ...common, ...position, charset, shifts, hex: toHex(data) });
  const text = decodeUserData(data, charset, shifts);
  const encoding = charset === 'binary' ? charset : undefined;
  return compact({ type: 'inbound', key: stringOf(fields.id), ...common, text, encoding });
}

/** Jasmin sends one raw byte where its documentation shows a decimal number. */
function codingOf(field: Buffer | undefined): number {
  const digits = /^\d{1,3}$/.exec(field?.toString('latin1').trim() ?? '')?.[0];
  return digits ? Number(digits) : (field?.[0] ?? 0);
}
