import { randomBytes, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import { messageOf, SmsError } from '../../common/errors';
import type { AdapterContext } from '../adapter';

/** A PIN that was given to a SIM and not accepted. It is stored before the PIN is written, so it survives a crash. */
export interface PinMark {
  salt: string;
  digest: string;
  device: string;
  /** The SIM's serial number, where the modem tells it. */
  sim?: string;
  /** The SIM said no. Without this it has not answered. */
  refused?: true;
}

export type Memory = Pick<AdapterContext, 'recall' | 'remember'>;

const NAME = 'pin-marks';

async function digestOf(pin: string, salt: string): Promise<string> {
  const digest = await promisify<string, string, number, Buffer>(scrypt)(pin, salt, 16);
  return digest.toString('base64url');
}

export async function markOf(pin: string, device: string, sim: string | undefined): Promise<PinMark> {
  const salt = randomBytes(12).toString('base64url');
  return { salt, digest: await digestOf(pin, salt), device, sim };
}

export async function findMark(marks: readonly PinMark[], pin: string): Promise<PinMark | undefined> {
  for (const mark of marks) if (mark.digest === (await digestOf(pin, mark.salt))) return mark;
  return undefined;
}

function unusableStore(error: unknown): never {
  throw new SmsError(
    'store',
    `The SIM is given its PIN only while the store can note the attempt. ${messageOf(error)}`,
  );
}

export function readMarks(memory: Memory): Promise<PinMark[]> {
  return memory
    .recall(NAME)
    .then((stored = '[]') => JSON.parse(stored) as PinMark[])
    .catch(unusableStore);
}

export function writeMarks(memory: Memory, marks: readonly PinMark[]): Promise<void> {
  return memory.remember(NAME, marks.length > 0 ? JSON.stringify(marks) : undefined).catch(unusableStore);
}
