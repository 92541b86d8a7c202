import { SmsError } from '../../common/errors';
import { type Commands, fromUcs2IfHex } from './at/commands';
import { valuesOf } from './at/lines';
import type { ModemSettings } from './definition';
import { deviceAt } from './device';
import { unlockSim } from './pin';
import type { Memory } from './pin-marks';

/** The steps that make a modem ready. None of them is saved in the modem, whose profile may be someone else's. */

/** Leaves the modem unlocked and in PDU mode. It changes nothing about where incoming messages go. */
export async function prepare(commands: Commands, settings: ModemSettings, memory: Memory): Promise<void> {
  await commands.channel.wake(commands.stopped);
  await commands.ask('ATE0');
  await commands.ask('AT+CMEE=1');
  const [radio] = (await commands.ask('AT+CFUN?', { needsLine: true })).lines;
  if (radio && valuesOf(radio)[0] !== '1') await commands.require('AT+CFUN=1');
  if (await unlockSim(commands, settings, memory)) deviceAt(settings.device).acceptedPin = settings.pin;
  await commands.require('AT+CMGF=0');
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
