import { SmsError } from '../../common/errors';
import { type Commands, fromUcs2IfHex } from './at/commands';
import { valuesOf } from './at/lines';
import type { ModemSettings } from './definition';
import { unlockSim } from './pin';
import type { Memory } from './pin-marks';

/** The steps that make a modem ready. None of them is saved in the modem, whose profile may be someone else's. */

/** How the modem passes on messages and reports. */
export interface Indications {
  /** The values of AT+CNMI that it took; empty if it took none. */
  values: string;
  reports: 'direct' | 'stored' | 'none';
}

export interface Prepared {
  usedPin: boolean;
}

/** The best first. Messages are always stored and announced. Some modems list the first value 2 and refuse it. */
const INDICATIONS: readonly Indications[] = (['direct', 'stored', 'none'] as const).flatMap((reports) =>
  [2, 1].map((mode) => ({ values: `${mode},1,0,${{ direct: 1, stored: 2, none: 0 }[reports]},0`, reports })),
);

/** Leaves the modem unlocked and in PDU mode. It changes nothing about where incoming messages go. */
export async function prepare(commands: Commands, settings: ModemSettings, memory: Memory): Promise<Prepared> {
  await commands.channel.wake(commands.stopped);
  await commands.ask('ATE0');
  await commands.ask('AT+CMEE=1');
  const [radio] = (await commands.ask('AT+CFUN?', { needsLine: true })).lines;
  if (radio && valuesOf(radio)[0] !== '1') await commands.require('AT+CFUN=1');
  const usedPin = await unlockSim(commands, settings, memory);
  await commands.require('AT+CMGF=0');
  return { usedPin };
}

export async function chooseIndications(commands: Commands): Promise<Indications> {
  for (const indications of INDICATIONS) {
    if ((await commands.ask(`AT+CNMI=${indications.values}`)).result === 'OK') return indications;
  }
  return { values: '', reports: 'none' };
}

/** A modem can restart without a word, and another program can change it. */
export async function keepsIndications(commands: Commands, { values }: Indications): Promise<boolean> {
  const { result, lines } = await commands.ask('AT+CNMI?');
  return values === '' || result === 'ERROR' || valuesOf(lines[0]).join() === values;
}

/** Throws if the SIM surely names no service centre and the settings name none either. */
export async function checkServiceCentre(commands: Commands, { serviceCentre }: ModemSettings): Promise<void> {
  if (serviceCentre) return;
  const [line] = (await commands.ask('AT+CSCA?')).lines;
  if (!line || /\d/.test(fromUcs2IfHex(valuesOf(line)[0] ?? ''))) return;
  throw new SmsError(
    'no_route',
    'The SIM names no service centre. Ask the operator for its number, and enter it in the setting "serviceCentre".',
  );
}
