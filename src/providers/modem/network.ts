import { SmsError } from '../../common/errors';
import { type Commands, fromUcs2IfHex } from './at/commands';
import { valuesOf } from './at/lines';

/** For calls, LTE, packets on 2G and 3G, and 5G. Any of them may carry texts. */
const REGISTRATIONS = ['CREG', 'CEREG', 'CGREG', 'C5GREG'];
const HOME = [1, 6, 9];
const ROAMING = [5, 7, 10];
const DENIED = 3;
const STRONGEST = 31;

/** Tells whether the modem is roaming. Throws if it is on no network. */
export async function checkRegistration(commands: Commands): Promise<{ roaming: boolean }> {
  const states: number[] = [];
  for (const name of REGISTRATIONS) {
    // The unsolicited form has the state first, and after it nothing or a quoted area.
    const { lines } = await commands.ask(`AT+${name}?`, {
      lines: new RegExp(`^\\+${name}:\\s*\\d+,\\s*\\d{1,3}(,|$)`),
    });
    if (lines.length === 0) continue;
    const state = Number(valuesOf(lines.at(-1))[1]);
    if (HOME.includes(state) || ROAMING.includes(state)) return { roaming: ROAMING.includes(state) };
    states.push(state);
  }
  // A modem that cannot tell is left to try.
  if (states.length === 0) return { roaming: false };
  throw new SmsError(
    'unreachable',
    states.includes(DENIED)
      ? 'The mobile network refuses the SIM. Ask the operator whether it is active, and may roam here.'
      : 'The modem has found no mobile network. If this lasts, check the antenna and the coverage.',
  );
}

/** Its `text` is such as `Movistar, roaming, -79 dBm`. Throws if the modem is on no network. */
export async function describeNetwork(commands: Commands): Promise<{ text: string; signalDbm?: number }> {
  const { roaming } = await checkRegistration(commands);
  const level = parseInt(valuesOf((await commands.ask('AT+CSQ')).lines[0])[0] ?? '', 10);
  const operator = valuesOf((await commands.ask('AT+COPS?')).lines[0])[2] ?? '';
  const signalDbm = level >= 0 && level <= STRONGEST ? 2 * level - 113 : undefined;
  const signal = signalDbm === undefined ? 'signal unknown' : `${signalDbm} dBm`;
  const text = [fromUcs2IfHex(operator).slice(0, 24), roaming && 'roaming', signal].filter(Boolean).join(', ');
  return { text, signalDbm };
}
