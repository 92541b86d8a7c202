import { quote, SmsError } from '../../common/errors';
import { stringOf } from '../../common/values';
import { decodeText, fromHex, isHex, toHex } from '../../sms/charset';
import { decodeGsm, encodeGsm } from '../../sms/gsm';
import type { QueryParams } from '../adapter';
import { type Commands, fromUcs2IfHex, refusalOf } from './at/commands';
import type { Line } from './at/lines';
import { pack, unpack } from './pdu/septets';
import { settlesWithin } from './turns';

export interface UssdAnswer {
  text: string;
  /** The operator answered with a menu, which was closed. */
  menu: boolean;
}

const ANSWER = /^\+CUSD:\s*(\d)(?:\s*,\s*"([^]*)"(?:\s*,\s*(\d+))?)?/;
const ERROR = /^(ERROR|COMMAND NOT SUPPORT|\+CM[ES] ERROR)/;
const MENU = '1';
const UCS2_AFTER_LANGUAGE = 0x11;
const WORDS = /^(?=.*[a-z]{2})(?=.* )[\s -~£€]+$/is;
const CR = 0x0d;

export function readUssdCode({ code }: QueryParams): string {
  const text = stringOf(code) ?? '';
  if (/^[*#][\d*#+]{1,158}#$/.test(text)) return text;
  const given = code === undefined ? '' : `, not ${quote(code)}`;
  throw new SmsError('invalid_option', `Put the operator's USSD code in msg.payload.code, such as "*100#"${given}.`);
}

/** Many Huawei sticks refuse plain text, each with an error of its own, and want packed GSM in hex both ways. */
export async function askUssd(commands: Commands, code: string): Promise<UssdAnswer> {
  // The code is read in the modem's character set, which another program may have changed.
  await commands.ask('AT+CSCS="IRA"');
  const first = await dial(commands, code);
  const packed = ERROR.test(first);
  const answer = packed ? await dial(commands, packCode(code)) : first;
  if (ERROR.test(answer)) throw refusalOf('AT+CUSD', first);

  const [, state, text, coding] = ANSWER.exec(answer) ?? [];
  if (state === undefined || state === MENU) await commands.channel.ask('AT+CUSD=2', { lines: /^$/ });
  if (text !== undefined) return { text: readText(text, Number(coding), packed), menu: state === MENU };
  throw new SmsError(
    state === undefined ? 'timeout' : 'provider_error',
    "The operator gave no answer to the USSD code. Check the code, and try the modem's other AT port. Some LTE networks have no USSD.",
  );
}

/** The modem says OK at once, and the operator's text or an error comes later. Gives that line, or else nothing. */
async function dial(commands: Commands, digits: string): Promise<string> {
  const { channel } = commands;
  let answer = '';
  let hear: (line: Line) => void = () => undefined;
  const heard = new Promise<void>((resolve) => {
    hear = ({ text }) => {
      if (answer || !(ANSWER.test(text) || ERROR.test(text))) return;
      answer = text;
      resolve();
    };
  });
  channel.on('unsolicited', hear);
  try {
    const { result } = await commands.ask(`AT+CUSD=1,"${digits}",15`, { lines: /^$/ });
    // A code that the operator has answered is never dialled again, since it may buy something.
    if (result !== 'OK') return answer || result;
    await settlesWithin(heard, channel.timeoutMs);
    return answer;
  } finally {
    channel.off('unsolicited', hear);
  }
}

/** USSD states no length, so seven spare bits hold a CR. */
function packCode(code: string): string {
  const septets = [...encodeGsm(code), ...(code.length % 8 === 7 ? [CR] : [])];
  return toHex(pack(septets)).toUpperCase();
}

/** The codings are those of cell broadcasts, in 3GPP TS 23.038. */
function readText(text: string, coding: number, packed: boolean): string {
  if (!isHex(text)) return text;
  const octets = fromHex(text);
  if (coding === UCS2_AFTER_LANGUAGE) return decodeText(octets.subarray(2), 'ucs2');
  if ((coding & 0xcc) === 0x48) return decodeText(octets, 'ucs2');
  if ((coding & 0xcc) === 0x44) return decodeText(octets, 'latin1');
  const ucs2 = fromUcs2IfHex(text);
  if (ucs2 !== text) return ucs2;
  const unpacked = decodeGsm(unpack(octets, Math.floor((octets.length * 8) / 7))).replace(/\r$/, '');
  // Some modems take a plain code and still answer packed. A number or a voucher does not unpack to words.
  return packed || (/[A-F]/i.test(text) && WORDS.test(unpacked)) ? unpacked : text;
}
