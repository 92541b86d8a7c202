import { readdir } from 'node:fs/promises';
import type { Duplex } from 'node:stream';
import type { SerialPort } from 'serialport';
import { messageOf, SmsError } from '../../../common/errors';
import { replaceEndlessRead } from './serial-read';

/** A serial port or a TCP connection, once it is open. */
export interface Port {
  stream: Duplex;
  /** Does not reject. */
  close(): Promise<void>;
}

export interface FoundPort {
  path: string;
  description: string;
}

const BY_ID = '/dev/serial/by-id';

const REMEDIES: readonly [cause: RegExp, remedy: string][] = [
  [/permission denied/i, 'Add the user that runs Node-RED to the group dialout, and restart Node-RED.'],
  [/lock|busy|access denied/i, 'Another program holds the port. Stop it, or keep ModemManager off the port.'],
];

/** The package is native and optional, so it is loaded only when a serial port is wanted. */
async function loadSerialPort(): Promise<typeof SerialPort> {
  try {
    return (await import('serialport')).SerialPort;
  } catch (error) {
    throw new SmsError(
      'unsupported',
      'A modem on a serial port needs the package serialport. Run "npm install serialport" in the Node-RED user ' +
        `folder and restart Node-RED. Loading it failed with: ${messageOf(error).split('\n')[0]}`,
    );
  }
}

/** Each opening makes a new object, since a closed one would keep its unsent bytes for the next. */
export async function openSerial(path: string, baudRate: number): Promise<Port> {
  const Serial = await loadSerialPort();
  return new Promise((resolve, reject) => {
    const stream: SerialPort = new Serial({ path, baudRate }, (error) => {
      if (!error) {
        replaceEndlessRead(stream);
        return resolve({ stream, close: () => new Promise((closed) => stream.close(() => closed())) });
      }
      const cause = error.message.replace(/^Error:? /, '');
      const remedy = REMEDIES.find(([pattern]) => pattern.test(cause))?.[1] ?? 'Check the cable and the path.';
      reject(new SmsError('unreachable', `The modem's port ${path} cannot be opened (${cause}). ${remedy}`));
    });
  });
}

/** Opens none of them, since a port may belong to a machine. A path that outlasts unplugging is preferred. */
export async function listSerialPorts(): Promise<FoundPort[]> {
  const Serial = await loadSerialPort();
  const ports = await Serial.list().catch(() => undefined);
  if (!ports) return listDeviceFiles();
  const found = ports.map(({ path, pnpId, manufacturer = '' }) =>
    pnpId && process.platform === 'linux'
      ? { path: `${BY_ID}/${pnpId}`, description: `${manufacturer} ${path}`.trim() }
      : { path, description: manufacturer },
  );
  return found.sort((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
}

/** The library's list needs udevadm, which most containers lack. */
async function listDeviceFiles(): Promise<FoundPort[]> {
  const pathsIn = async (folder: string): Promise<string[]> =>
    (await readdir(folder).catch(() => [])).map((name) => `${folder}/${name}`);
  const numbered = (await pathsIn('/dev')).filter((path) => /\/(tty(USB|ACM|AMA|S)|serial)\d+$/.test(path));
  return [...(await pathsIn(BY_ID)), ...numbered].map((path) => ({ path, description: '' }));
}
