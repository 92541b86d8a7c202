import { once } from 'node:events';
import { connect } from 'node:net';
import { quote, SmsError } from '../../../common/errors';
import type { ModemSettings } from '../definition';
import { openSerial, type Port } from './serial';

const SERIAL_PATH = /^(\/|\\\\\.\\|COM\d+$)/i;
const TCP_ADDRESS = /^tcp:\/\/(?:([\w.-]+)|\[([\w:.%]+)\]):(\d{1,5})\/?$/i;

export function checkDevice(device: string): void {
  const port = Number(TCP_ADDRESS.exec(device)?.[3]);
  if (SERIAL_PATH.test(device) || (port >= 1 && port <= 65535)) return;
  throw new SmsError(
    'invalid_option',
    `The setting "device" must be a serial port such as /dev/ttyUSB2 or COM3, or tcp://host:port, not ${quote(device)}.`,
  );
}

export async function openPort(settings: ModemSettings, stopped: AbortSignal): Promise<Port> {
  const { device, baudRate, timeoutSeconds } = settings;
  const [, name, ipv6, port] = TCP_ADDRESS.exec(device) ?? [];
  if (!port) return openSerial(device, baudRate);

  const stream = connect({ host: name ?? ipv6, port: Number(port), noDelay: true });
  const timer = setTimeout(() => stream.destroy(new Error('no answer')), timeoutSeconds * 1000);
  try {
    await once(stream, 'connect', { signal: stopped });
    return { stream, close: async () => void stream.destroy() };
  } catch (error) {
    stream.destroy();
    const { code, message } = error as NodeJS.ErrnoException;
    throw new SmsError(
      'unreachable',
      `The modem at ${device} cannot be reached (${code ?? message}). Check the address, and that its server runs.`,
    );
  } finally {
    clearTimeout(timer);
  }
}
