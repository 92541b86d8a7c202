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
const MENU = '1';
const CR = 0x0d;

export function readUssdCode({ code }: QueryParams): string {
  const text = stringOf(code) ?? '';
  if (/^[*#][\d*#+]{1,158}#$/.test(text)) return text;
  const given = code === undefined ? '' : `, not ${quote(code)}`;
  throw new SmsError('invalid_option', `Put the operator's USSD code in msg.payload.code, such as "*100#"${given}.`);
}

/** The modem says OK at once, and the operator's text comes later. */
export async function askUssd(commands: Commands, code: string): Promise<UssdAnswer> {
  const { channel } = commands;
  let hear: (line: Line) => void = () => undefined;
  const heard = new Promise<string[]>((resolve) => {
    hear = ({ text }) => {
      const match = ANSWER.exec(text);
      if (match) resolve(match);
    };
  });
  const dial = async (digits: string): Promise<string> =>
    (await commands.ask(`AT+CUSD=1,"${digits}",15`, { lines: /^$/ })).result;

  // The code is read in the modem's character set, which another program may have changed.
  await commands.ask('AT+CSCS="IRA"');
  channel.on('unsolicited', hear);
  try {
    const result = await dial(code);
    // Many Huawei sticks refuse plain text, and want packed GSM in hex both ways.
    const packed = result === 'ERROR' && (await dial(packCode(code))) === 'OK';
    if (result !== 'OK' && !packed) throw refusalOf('AT+CUSD', result);
    const [, state, text, coding] = (await settlesWithin(heard, channel.timeoutMs)) ? await heard : [];
    if (state === undefined || state === MENU) await channel.ask('AT+CUSD=2', { lines: /^$/ });
    if (text !== undefined) return { text: readText(text, Number(coding), packed), menu: state === MENU };
    throw new SmsError(
      state === undefined ? 'timeout' : 'provider_error',
      'The operator gave no answer to the USSD code. Check the code. Some LTE networks have no USSD.',
    );
  } finally {
    channel.off('unsolicited', hear);
  }
}

/** USSD states no length, so seven spare bits hold a CR. */
function packCode(code: string): string {
  const septets = [...encodeGsm(code), ...(code.length % 8 === 7 ? [CR] : [])];
  return toHex(pack(septets)).toUpperCase();
}

function readText(text: string, coding: number, packed: boolean): string {
  if (!isHex(text)) return text;
  const octets = fromHex(text);
  const isUcs2 = (coding & 0xcc) === 0x48;
  if (isUcs2) return decodeText(octets, 'ucs2');
  return packed
    ? decodeGsm(unpack(octets, Math.floor((octets.length * 8) / 7))).replace(/\r$/, '')
    : fromUcs2IfHex(text);
}
