import { randomInt } from 'node:crypto';
import { quote, SmsError } from '../../../common/errors';
import type { Progress } from '../../../sms/outcome';
import type { Encoding } from '../../../sms/record';
import { splitText } from '../../../sms/split';
import type { Outbound } from '../../adapter';
import type { SmppSettings } from '../definition';
import { isPrintableAscii } from '../wire/address';
import { type Alphabet, alphabetOf } from '../wire/alphabet';
import { SAR_TAGS, TAG, UDHI } from '../wire/protocol';
import { type SubmitFields, submitFrame } from '../wire/submit-sm';
import { absoluteTime, relativeTime } from '../wire/time';
import { integerTlv, type Tlv, withDefaults } from '../wire/tlv';
import { envelope } from './envelope';
import { type GivenFields, readFields } from './fields';
import { concatenationHeader, encodeUserData, fitsAlphabet } from './user-data';

/** A message as submit_sm frames. */
export interface Composed {
  /** One for each null in `progress.ids`, or the only one. */
  frames: Buffer[];
  /** Only for a message that goes as several PDUs. */
  progress?: Progress;
  /** Parts billed. */
  parts: number;
  wantsReceipt: boolean;
}

interface Plan {
  fields: SubmitFields;
  tlvs: Tlv[];
  alphabet: Alphabet;
  texts: string[];
}

const DATA_CODING: Record<Encoding, number> = { gsm7: 0, latin1: 3, binary: 4, ucs2: 8 };
const CLASS_0 = 0x10;
const CLASS_0_ALTERNATIVE = 0xf0;
const HANDSET_DISPLAY = integerTlv(TAG.destAddrSubunit, 1, 1);
const REGISTERED_DELIVERY = { none: 0, final: 0x01, all: 0x11 } as const;
const RECEIPT_BITS = 0x03;
const MOST_PARTS = 255;
const NO_DATA = new Uint8Array(0);
const SET_BY_THE_MESSAGE = ['destination_addr', 'source_addr', 'short_message', 'message_payload'];
/** Gateways and phones wait only so long for the rest of a message: Jasmin, for one, waits five minutes. */
const LONGEST_GAP_MS = 300_000;

/** Turns messages into submit_sm frames. Its methods throw an SmsError for a message that SMPP cannot carry. */
export class Composer {
  private lastReference = randomInt(0x10000);
  private readonly wideReference: boolean;

  constructor(
    private readonly settings: SmppSettings,
    private readonly defaultTlvs: readonly Tlv[],
  ) {
    // With SAR the server adds a header of its choice, so room is left for the larger one.
    this.wideReference = settings.longMessages === 'udh16' || settings.longMessages === 'sar';
  }

  /** Checks the message, and gives its number of parts. */
  count(message: Outbound): number {
    const { parts, params, flash, from = '' } = message;
    const isPlain = parts === 1 && !params && !flash && this.settings.defaultAlphabet === 'gsm7';
    // Nothing but its sender can be wrong with the usual message, which spares planning it.
    return isPlain && isPrintableAscii(from) ? 1 : this.plan(message).texts.length;
  }

  /** `place` names the server that the frames are for. */
  compose(message: Outbound, place: string): Composed {
    const plan = this.plan(message);
    const { fields, tlvs, alphabet, texts } = plan;
    const parts = texts.length;
    const wantsReceipt = (fields.registered_delivery & RECEIPT_BITS) !== 0;
    if (parts === 1) {
      return { frames: [submitFrame(fields, encodeUserData(message.text, alphabet), tlvs)], parts, wantsReceipt };
    }
    if (this.settings.longMessages === 'payload') {
      const payload = { tag: TAG.messagePayload, value: Buffer.from(encodeUserData(message.text, alphabet)) };
      return { frames: [submitFrame(fields, NO_DATA, [...tlvs, payload])], parts, wantsReceipt };
    }
    const progress = this.resume(message.progress, parts, place);
    const frames = texts.flatMap((text, index) =>
      progress.ids[index] === null ? [this.partFrame(plan, text, progress.reference, index + 1)] : [],
    );
    return { frames, progress, parts, wantsReceipt };
  }

  /**
   * Earlier progress is void if a change of settings has since cut the message differently, or if the rest might
   * never be joined to it: on another server, after a long gap, or when it does not say where and when it was made.
   */
  private resume(progress: Progress | undefined, parts: number, place: string): Progress {
    const references = this.wideReference ? 0x10000 : 0x100;
    const sameCut = progress?.ids.length === parts && progress.reference < references;
    if (sameCut && progress.place === place && Math.abs(Date.now() - (progress.at ?? 0)) <= LONGEST_GAP_MS) {
      return progress;
    }
    this.lastReference = (this.lastReference + 1) % references;
    return { reference: this.lastReference, place, at: Date.now(), ids: Array<null>(parts).fill(null) };
  }

  private partFrame({ fields, tlvs, alphabet, texts }: Plan, text: string, reference: number, number: number): Buffer {
    if (this.settings.longMessages === 'sar') {
      return submitFrame(fields, encodeUserData(text, alphabet), [
        ...tlvs,
        integerTlv(TAG.sarReference, reference, 2),
        integerTlv(TAG.sarTotal, texts.length, 1),
        integerTlv(TAG.sarNumber, number, 1),
      ]);
    }
    const header = concatenationHeader(reference, this.wideReference, texts.length, number);
    return submitFrame({ ...fields, esm_class: fields.esm_class | UDHI }, encodeUserData(text, alphabet, header), tlvs);
  }

  private plan(message: Outbound): Plan {
    const { settings } = this;
    const { text, from = '' } = message;
    if (!isPrintableAscii(from)) {
      throw new SmsError('invalid_sender', `SMPP cannot carry the sender ${quote(from)}. Write it in plain ASCII.`);
    }
    const own = message.params && readParams(message.params);
    const fields = envelope(settings, from, message.to, own?.fields);
    const tlvs: Tlv[] = [];
    fields.registered_delivery = REGISTERED_DELIVERY[settings.receipts];

    // Infobip makes a message flash by the bind that it is sent on.
    const flash = message.flash === true && settings.profile !== 'infobip';
    const flashByCoding = flash && settings.flashCoding !== 'subunit';
    if (flash && !flashByCoding) tlvs.push(HANDSET_DISPLAY);
    const encoding = flashByCoding ? message.encoding : this.encodingFor(message);
    fields.data_coding = flashByCoding ? this.flashCoding(encoding) : DATA_CODING[encoding];
    const alphabet = alphabetOf(fields.data_coding, settings);

    const whole = message.parts === 1 && encoding === message.encoding;
    const texts = whole ? [text] : splitText(text, encoding, this.wideReference ? 16 : 8);
    if (texts.length > MOST_PARTS) {
      throw new SmsError('too_long', `The text takes ${texts.length} parts; SMPP allows ${MOST_PARTS}. Shorten it.`);
    }
    if (message.sendAt !== undefined || message.validityMinutes !== undefined) this.addTimes(fields, message);
    const plan = { fields, tlvs, alphabet, texts };
    if (own) addParams(plan, own);
    plan.tlvs = withDefaults(plan.tlvs, this.defaultTlvs);
    return plan;
  }

  /** A server whose default alphabet is Latin-1 or ASCII has no way to be given some GSM characters, such as €. */
  private encodingFor({ text, encoding }: Outbound): Encoding {
    const { defaultAlphabet } = this.settings;
    if (encoding !== 'gsm7' || defaultAlphabet === 'gsm7') return encoding;
    return fitsAlphabet(text, defaultAlphabet) ? encoding : 'ucs2';
  }

  private flashCoding(encoding: Encoding): number {
    if (encoding === 'latin1') {
      throw new SmsError('unsupported', 'SMPP has no data_coding for flash in Latin-1. Use the encoding "auto".');
    }
    const alternative = this.settings.flashCoding === '0xF0' && encoding !== 'ucs2';
    return (alternative ? CLASS_0_ALTERNATIVE : CLASS_0) | DATA_CODING[encoding];
  }

  private addTimes(fields: SubmitFields, { sendAt, validityMinutes }: Outbound): void {
    const now = Date.now();
    const absolute = this.settings.timeFormat === 'absolute' && this.settings.profile !== 'infobip';
    const write = (time: number): string => (absolute ? absoluteTime(time) : relativeTime(time, now));
    if (sendAt !== undefined) fields.schedule_delivery_time = write(sendAt);
    // The server counts validity from the submit, so a scheduled message's wait is added.
    if (validityMinutes !== undefined) fields.validity_period = write((sendAt ?? now) + validityMinutes * 60_000);
  }
}

function readParams(params: Readonly<Record<string, unknown>>): GivenFields {
  const taken = SET_BY_THE_MESSAGE.find((name) => params[name] !== undefined);
  if (taken) {
    throw new SmsError(
      'invalid_option',
      `The SMPP field "${taken}" comes from the message's recipient, sender or text. Set that instead.`,
    );
  }
  return readFields(params);
}

function addParams(plan: Plan, { fields, tlvs }: GivenFields): void {
  const concatenates = ((fields.esm_class ?? 0) & UDHI) !== 0 || tlvs.some(({ tag }) => SAR_TAGS.includes(tag));
  if (concatenates && plan.texts.length > 1) {
    throw new SmsError('invalid_option', 'A message with its own header or SAR TLVs must fit in one part. Shorten it.');
  }
  Object.assign(plan.fields, fields);
  plan.tlvs = withDefaults(tlvs, plan.tlvs);
}
