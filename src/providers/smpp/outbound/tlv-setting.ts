import { messageOf, quote, SmsError } from '../../../common/errors';
import { SAR_TAGS, TAG } from '../wire/protocol';
import type { Tlv } from '../wire/tlv';
import { checkLength, integerSizeOf, readTlv, tagNamed } from './fields';

const ENTRY = /^(\w+)\s*=\s*(.*)$/;
const NUMBER = /^(\d+|0x[\da-f]+)$/i;
const LAST_TAG = 0xffff;

function readEntry(entry: string): Tlv {
  const [, name = '', value = ''] = ENTRY.exec(entry) ?? [];
  const tag = NUMBER.test(name) ? Number(name) : tagNamed(name);
  if (tag === undefined || tag > LAST_TAG) {
    throw new Error(`${quote(entry)} must be a tag or an SMPP name, "=" and a value, such as 0x1400 = 1101.`);
  }
  if (tag === TAG.messagePayload || SAR_TAGS.includes(tag)) {
    throw new Error(`${name} is made for each message. Remove it, and see the setting "longMessages".`);
  }
  const isBytes = /^0x/i.test(value) && integerSizeOf(tag) === undefined;
  return readTlv(name, tag, isBytes ? { hex: value.slice(2) } : value);
}

/** Reads the setting `tlvs`. A vendor's TLV holds its value as ASCII, or after `0x` as bytes. Throws an SmsError. */
export function readTlvSetting(setting: string): Tlv[] {
  const entries = setting.split(/[;\r\n]/).map((entry) => entry.trim());
  try {
    const tlvs = entries.filter(Boolean).map(readEntry);
    checkLength(tlvs);
    return tlvs;
  } catch (error) {
    throw new SmsError('invalid_option', `The setting "tlvs" cannot be used. ${messageOf(error)}`);
  }
}
