import { type Charset, decodeText, isHex, toHex } from '../../message/charset';
import type { Inbound, InboundPart, ProviderEvent, Report } from '../../message/events';
import { fromProvider } from '../../message/phone';
import type { PushRequest } from '../adapter';
import { decodeField, pushFieldBytes, pushFields } from '../common/body';
import { missingField, requiredField } from '../common/fields';
import { verdictFor } from '../common/meaning';
import { charsetOf, positionInHeader } from '../common/user-data';
import { compact, stringOf } from '../common/values';
import { meaningOfReceipt } from './codes';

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
  const charset = charsetOf(coding) === 'gsm7' ? defaultAlphabet : charsetOf(coding);
  const to = stringOf(fields.to);
  const common = compact({
    from: fromProvider(requiredField(fields, 'from')),
    to: to && fromProvider(to),
    raw: { ...fields, binary: toHex(bytes), coding },
  });

  const hasHeader = bytes.indexOf(WIDE_HEADER.start) === 0;
  const position = hasHeader ? positionInHeader(bytes.subarray(0, WIDE_HEADER.length)) : undefined;
  if (position && position.number >= 1 && position.number <= position.total) {
    return { type: 'part', ...common, ...position, charset, hex: toHex(bytes.subarray(WIDE_HEADER.length)) };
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
