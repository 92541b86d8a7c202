import { type Charset, decodeText, isHex, toHex } from '../../message/charset';
import type { Inbound, InboundPart, ProviderEvent, Report } from '../../message/events';
import { fromProvider } from '../../message/phone';
import type { PushRequest } from '../adapter';
import { decodeField, pushFieldBytes, pushFields } from '../shared/body';
import { missingField, requiredField } from '../shared/fields';
import { verdictFor } from '../shared/meaning';
import { compact, stringOf } from '../shared/values';
import { meaningOfReceipt } from './codes';

const CHARSETS = new Map<number, Charset>([
  [1, 'ascii'],
  [3, 'latin1'],
  [6, 'iso-8859-5'],
  [7, 'iso-8859-8'],
  [8, 'ucs2'],
]);

/** Jasmin joins long messages, except those with a 16-bit reference: their parts come with this header in front. */
const WIDE_HEADER = { start: Buffer.from([0x06, 0x08, 0x04]), length: 7 };

export function readPush(request: PushRequest, defaultAlphabet: Charset): ProviderEvent[] {
  return [request.endpoint === 'mo' ? readInbound(request, defaultAlphabet) : readReceipt(pushFields(request))];
}

/** The receipt's dates are in an unknown zone, so they stay in `raw`. */
function readReceipt(raw: Record<string, string>): Report {
  const providerId = requiredField(raw, 'id');
  const meaning = meaningOfReceipt(requiredField(raw, 'message_status'), raw.only === 'smsc');
  const networkCode = /^(0*|ND)$/.test(raw.err?.trim() ?? '') ? undefined : `network error ${raw.err}`;
  return compact({ type: 'report', id: stringOf(raw.ref), providerId, ...verdictFor(meaning, networkCode), raw });
}

function readInbound(request: PushRequest, defaultAlphabet: Charset): Inbound | InboundPart {
  const { content, ...fields } = pushFields(request);
  const fieldBytes = pushFieldBytes(request);
  const hex = fields.binary?.trim();
  const bytes = hex && isHex(hex) ? Buffer.from(hex, 'hex') : fieldBytes.get('content');
  if (!bytes) throw missingField('content');

  const coding = codingOf(fieldBytes.get('coding'));
  const charset = charsetOf(coding, defaultAlphabet);
  const to = stringOf(fields.to);
  const common = compact({
    from: fromProvider(requiredField(fields, 'from')),
    to: to && fromProvider(to),
    raw: { ...fields, binary: toHex(bytes), coding },
  });

  const [total = 0, number = 0] = bytes.subarray(WIDE_HEADER.length - 2);
  if (bytes.indexOf(WIDE_HEADER.start) === 0 && number >= 1 && number <= total) {
    const hex = toHex(bytes.subarray(WIDE_HEADER.length));
    return { type: 'part', ...common, reference: bytes.readUInt16BE(3), total, number, charset, hex };
  }
  // GSM has no byte above 0x7F, so such a text is from a route with another default alphabet.
  const misread = charset === 'gsm7' && bytes.some((byte) => byte > 0x7f);
  const text = misread ? decodeField(bytes) : decodeText(bytes, charset);
  const encoding = charset === 'binary' ? charset : undefined;
  return compact({ type: 'inbound', key: stringOf(fields.id), ...common, text, encoding });
}

/** Jasmin sends one raw byte where its documentation shows a decimal number. */
function codingOf(field: Buffer | undefined): number {
  const digits = /^\d{1,3}$/.exec(field?.toString('latin1').trim() ?? '')?.[0];
  return digits ? Number(digits) : (field?.[0] ?? 0);
}

function charsetOf(coding: number, defaultAlphabet: Charset): Charset {
  // In GSM's codings for a message class, such as flash, these bits name the alphabet.
  const alphabet = coding >= 0xf0 ? coding & 0x04 : coding >> 4 === 1 ? coding & 0x0c : coding;
  return alphabet === 0 ? defaultAlphabet : (CHARSETS.get(alphabet) ?? 'binary');
}
