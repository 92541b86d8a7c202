import { quote, SmsError } from '../../common/errors';
import type { Commands } from './at/commands';
import { valuesOf } from './at/lines';
import type { ModemSettings } from './definition';
import { findMark, markOf, type Memory, readMarks, writeMarks } from './pin-marks';
import { Turns } from './turns';

/** Three wrong PINs lock a SIM until someone brings its PUK, so every doubt here ends in not trying. */

const ALL_ATTEMPTS = 3;

/** How the standard and each maker ask for the attempts left, and where the answer has them. */
const COUNTERS: readonly [command: string, answer: RegExp][] = [
  ['AT+CPINR', /^\+CPINR:\s*"?SIM PIN"?,\s*(\d+)/],
  ['AT+QPINC?', /^\+QPINC:\s*"SC",\s*(\d+)/],
  ['AT+SPIC', /^\+SPIC:\s*(\d+)/],
  ['AT+UPINCNT', /^\+UPINCNT:\s*(\d+)/],
  ['AT^CPIN?', /^\^CPIN:\s*SIM PIN,\s*(\d+)/],
  ['AT#PCT', /^#PCT:\s*(\d+)/],
  ['AT^SPIC="SC"', /^\^SPIC:\s*(\d+)/],
  ['AT+CSIM=10,"0020000100"', /^\+CSIM:.*63C(\d)"?$/i],
];

const SERIAL_NUMBER = /^(?:[+^]\w*CCID:\s*)?"?(\d{18,20})/;
const SERIAL_NUMBERS = ['AT+CCID', 'AT+QCCID', 'AT+CICCID'].map((command): [string, RegExp] => [
  command,
  SERIAL_NUMBER,
]);

const IN_A_PHONE = 'put the SIM in a phone and switch its PIN off';

/** All modems share one list of marks. */
const markTurns = new Turns();

/** Resolves when the SIM is ready, and tells whether it took the PIN to get there. */
export async function unlockSim(commands: Commands, settings: ModemSettings, memory: Memory): Promise<boolean> {
  const { lines } = await commands.require('AT+CPIN?', { lineSuffices: true, needsLine: true });
  const [state = ''] = valuesOf(lines.at(-1));
  if (state === 'READY') {
    // An open SIM works without the store, and the next start-up tries this again.
    if (settings.pin) await markTurns.take(() => clearUnanswered(settings, memory)).catch(() => undefined);
    return false;
  }
  if (/^NOT /.test(state)) throw new SmsError('unreachable', `The SIM is ${quote(state)}. Check that it is seated.`);
  if (state !== 'SIM PIN') throw new SmsError('auth', `The SIM asks for ${quote(state)}. Unlock it in a phone.`);
  if (!settings.pin)
    throw new SmsError('auth', `The SIM asks for its PIN. Fill in the setting "pin", or ${IN_A_PHONE}.`);

  const sim = await askInTurn(commands, SERIAL_NUMBERS);
  const attempts = await askInTurn(commands, COUNTERS);
  const left = attempts === undefined ? undefined : Number(attempts);
  await markTurns.take(() => enterPin(commands, settings, memory, sim, left));
  return true;
}

async function askInTurn(commands: Commands, questions: typeof COUNTERS): Promise<string | undefined> {
  for (const [command, answer] of questions) {
    const [line] = (await commands.ask(command, { lines: answer })).lines;
    if (line) return answer.exec(line.text)?.[1];
  }
  return undefined;
}

async function enterPin(
  { channel }: Commands,
  { pin, device }: ModemSettings,
  memory: Memory,
  sim: string | undefined,
  left: number | undefined,
): Promise<void> {
  const marks = await readMarks(memory);
  const onThisSim = marks.filter((mark) => !mark.sim || !sim || mark.sim === sim);
  if (await findMark(onThisSim, pin)) throw notAccepted();
  // One typing error of our own may be corrected. The last attempt is always left to a person.
  const needed = onThisSim.length > 0 ? ALL_ATTEMPTS - 1 : ALL_ATTEMPTS;
  const remaining = left ?? ALL_ATTEMPTS - onThisSim.length;
  if (remaining < needed) {
    throw new SmsError('auth', `The SIM has had wrong PINs, and one more might lock it. To go on, ${IN_A_PHONE}.`);
  }

  const mark = await markOf(pin, device, sim);
  await writeMarks(memory, [...marks, mark]);
  if (channel.error) {
    await writeMarks(memory, marks);
    throw channel.error;
  }
  // Straight to the channel, since this command must be neither repeated nor dropped when the node stops.
  const { result } = await channel.ask(`AT+CPIN="${pin}"`);
  if (result === 'OK') {
    // Another PIN has opened the SIM, so one that got no answer was wrong.
    return writeMarks(
      memory,
      marks.map((other) => (other.device === device ? { ...other, refused: true } : other)),
    );
  }
  await writeMarks(memory, [...marks, { ...mark, refused: true }]);
  throw notAccepted();
}

function notAccepted(): SmsError {
  const remedy = `Correct the setting "pin", or ${IN_A_PHONE}`;
  return new SmsError('auth', `The SIM did not accept this PIN, so it is not tried again. ${remedy}.`);
}

/** A SIM that is open after a PIN without an answer has accepted that PIN. */
async function clearUnanswered({ pin, device }: ModemSettings, memory: Memory): Promise<void> {
  const marks = await readMarks(memory);
  const last = marks.findLast((mark) => mark.device === device);
  if (last && !last.refused && (await findMark([last], pin))) {
    await writeMarks(
      memory,
      marks.filter((mark) => mark !== last),
    );
  }
}
