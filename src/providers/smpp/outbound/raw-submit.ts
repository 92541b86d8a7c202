import { SmsError } from '../../../common/errors';
import { isPlainObject } from '../../../common/values';
import type { SmppSettings } from '../definition';
import { alphabetOf } from '../wire/alphabet';
import { TAG, UDHI } from '../wire/protocol';
import { LONGEST_SHORT_MESSAGE, type SubmitFields, submitFrame } from '../wire/submit-sm';
import { type Tlv, withDefaults } from '../wire/tlv';
import { envelope } from './envelope';
import { readBytes, readFields } from './fields';
import { encodeUserData, fitsAlphabet } from './user-data';

const UCS2 = 8;
const LONGEST_PAYLOAD = 0xffff;

/** One submit_sm from a flow's own fields. Nothing is split. Throws an SmsError that names the field at fault. */
export function rawSubmitFrame(given: unknown, settings: SmppSettings, defaultTlvs: readonly Tlv[]): Buffer {
  if (!isPlainObject(given)) throw new SmsError('invalid_option', 'Give the submit_sm fields as an object.');
  const { short_message: message, message_payload: payload, ...rest } = given;
  const { fields: chosen, tlvs } = readFields({ ...rest, source_addr: rest.source_addr ?? settings.from });
  const { source_addr: from = '', destination_addr: to, ...overrides } = chosen;
  if (!to) throw new SmsError('invalid_recipient', 'The submit_sm has no destination_addr. Set it to the recipient.');

  const needsUnicode = [message, payload].some(
    (data) => typeof data === 'string' && !fitsAlphabet(data, settings.defaultAlphabet),
  );
  const fields = { ...envelope(settings, from, to, overrides), data_coding: needsUnicode ? UCS2 : 0, ...overrides };
  const read = (name: string, data: unknown, longest: number): Buffer => {
    if (typeof data !== 'string') return readBytes(name, data, longest);
    const bytes = Buffer.from(encodeGivenText(name, data, fields, settings));
    if (bytes.length <= longest) return bytes;
    throw new SmsError('too_long', `"${name}" holds ${longest} bytes, not ${bytes.length}. A send node splits texts.`);
  };
  if (payload !== undefined && payload !== null) {
    tlvs.push({ tag: TAG.messagePayload, value: read('message_payload', payload, LONGEST_PAYLOAD) });
  }
  return submitFrame(
    fields,
    read('short_message', message ?? Buffer.alloc(0), LONGEST_SHORT_MESSAGE),
    withDefaults(tlvs, defaultTlvs),
  );
}

function encodeGivenText(name: string, text: string, fields: SubmitFields, settings: SmppSettings): Uint8Array {
  const alphabet = alphabetOf(fields.data_coding, settings);
  if (text === '' || (!(fields.esm_class & UDHI) && fitsAlphabet(text, alphabet))) {
    return encodeUserData(text, alphabet);
  }
  throw new SmsError(
    'invalid_text',
    `The text of "${name}" cannot be written with data_coding ${fields.data_coding} and esm_class ${fields.esm_class}. Leave them out, or give the bytes as a Buffer.`,
  );
}
