import { readSync } from 'node:fs';
import type { SerialPort } from 'serialport';

type Binding = NonNullable<SerialPort['port']>;
type UnixBinding = Extract<Binding, { poller: unknown }>;

/**
 * On Unix, serialport 13 repeats a read of no bytes at once and for ever, which fills a core and then the memory. An
 * unplugged port reads so, and so does a quiet one that another program has set up anew. This read waits for bytes
 * first, and ends the stream if there are none.
 */
export function replaceEndlessRead({ port }: SerialPort): void {
  if (!port || !('poller' in port)) return;
  port.read = async (buffer, offset, length) => {
    for (;;) {
      await readable(port);
      try {
        // The port does not block, so this returns at once.
        return { buffer, bytesRead: readSync(descriptorOf(port), buffer, offset, length, null) };
      } catch (error) {
        // Another program may have taken the bytes.
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      }
    }
  };
}

/** Rejects when the port is unplugged or closed. */
function readable({ poller }: UnixBinding): Promise<void> {
  return new Promise((resolve, reject) => poller.once('readable', (error) => (error ? reject(error) : resolve())));
}

function descriptorOf({ fd }: UnixBinding): number {
  if (fd === null) throw new Error('The port is closed.');
  return fd;
}
