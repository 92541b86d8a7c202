import { TAG } from '../wire/protocol';
import { findTlv, integerOf, textOf, type Tlv } from '../wire/tlv';
import { stateOf } from './states';

/** A delivery receipt's fields. Any may be missing. */
export interface Receipt {
  id?: string;
  /** The id in the text, where a TLV gives another. */
  textId?: string;
  /** In its usual spelling, or as it came if it is not a known word. */
  stat?: string;
  err?: string;
  sub?: string;
  dlvrd?: string;
  /** ISO 8601 without a zone, since the server does not state its own. */
  submitDate?: string;
  doneDate?: string;
  /** From network_error_code. Type 3 is GSM. */
  networkError?: { type: number; code: number };
  /** The start of the message that it is about; or all of a text that has no known field. */
  text?: string;
}

const TEXT_KEY = /(?:^|[^\w])text:/i;
/** A value never is the next field's key, so that an empty one stays empty. */
const FIELD =
  /(?<![\w-])(id|sub|dlvrd|submit[ _]?date|done[ _]?date|stat|err):(?: (?!(?:(?:submit|done) )?[a-z_]+:))?(delivery unknown|[^\s\0]*)/gi;
const DATE = /^(\d\d)??(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?$/;

function readDate(digits: string | undefined): string | undefined {
  const [, century = '20', year, month, day, hour, minute, second = '00'] = DATE.exec(digits ?? '') ?? [];
  const date = `${century}${year}-${month}-${day}T${hour}:${minute}:${second}`;
  return year && !Number.isNaN(Date.parse(`${date}Z`)) ? date : undefined;
}

/** The text before the quoted message, which is the user's and may look like fields. */
export function fieldsPart(text: string): string {
  const end = text.search(TEXT_KEY);
  return end < 0 ? text : text.slice(0, end);
}

/** Reads the customary `id:… stat:…` text in any order and letter case. TLVs win over it. Never throws. */
export function readReceipt(text: string, tlvs: readonly Tlv[] = []): Receipt {
  const head = fieldsPart(text);
  const found: Record<string, string | undefined> = {};
  FIELD.lastIndex = 0;
  for (let match = FIELD.exec(head); match; match = FIELD.exec(head)) {
    const [, key = '', value] = match;
    found[key.length > 5 ? key.slice(0, 4).toLowerCase() : key.toLowerCase()] ??= value || undefined;
  }

  const id = textOf(findTlv(tlvs, TAG.receiptedMessageId)) ?? found.id;
  const stateNumber = integerOf(findTlv(tlvs, TAG.messageState));
  // SMPP 3.4 has no state 0, and servers that do not fill the TLV in send it.
  const state = stateOf(stateNumber || undefined) ?? stateOf(found.stat) ?? stateOf(stateNumber);
  const network = findTlv(tlvs, TAG.networkErrorCode);
  const networkError =
    network?.length === 3 ? { type: network.readUInt8(0), code: network.readUInt16BE(1) } : undefined;
  const fields: Receipt = {
    id,
    textId: found.id === id ? undefined : found.id,
    stat: state?.stat ?? found.stat ?? stateNumber?.toString(),
    err: found.err ?? networkError?.code.toString(),
    sub: found.sub,
    dlvrd: found.dlvrd,
    submitDate: readDate(found.subm),
    doneDate: readDate(found.done),
    networkError,
    text: (Object.keys(found).length > 0 ? text.slice(head.length).replace(TEXT_KEY, '') : text) || undefined,
  };
  const receipt: Record<string, unknown> = {};
  for (const name in fields)
    if (fields[name as keyof Receipt] !== undefined) receipt[name] = fields[name as keyof Receipt];
  return receipt;
}
