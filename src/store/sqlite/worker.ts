import { parentPort } from 'node:worker_threads';
import { systemClock } from '../../common/clock';
import { failureOf, SmsError } from '../../common/errors';
import { type ClockReading, ClockWatch } from '../engine/clock-watch';
import type { StoreOptions } from '../engine/queries';
import { unpackArguments } from '../engine/raw-json';
import { CLOSED } from '../store';
import { EmbeddedStore } from './embedded-store';
import { explainSqlite } from './explain';
import type { Reply, Request } from './protocol';

/** The entry of the embedded store's thread. It serves one store at a time, from `open` to `close`. */

let store: EmbeddedStore | undefined;
const watch = new ClockWatch(systemClock);
let replies: Reply[] = [];

function reply(next: Reply): void {
  if (replies.length === 0) process.nextTick(flush);
  replies.push(next);
}

function flush(): void {
  if (replies.length > 0) parentPort?.postMessage(JSON.stringify(replies));
  replies = [];
}

/** For a result that is mostly JSON text already, which a second encoding would escape character by character. */
function replyUnescaped(next: Reply): void {
  flush();
  parentPort?.postMessage([next]);
}

async function open(options: StoreOptions, lastReading: ClockReading | null): Promise<void> {
  watch.last = lastReading ?? undefined;
  try {
    store = await EmbeddedStore.open(
      options,
      {
        signal: (signal) => reply({ signal }),
        health: (error) => error && reply({ unhealthy: error }),
        unusable: (error) => reply({ unusable: error }),
        warn: (warning) => reply({ warning }),
      },
      watch,
    );
  } catch (error) {
    throw SmsError.from(explainSqlite(error, options.location).error);
  }
}

async function close(): Promise<ClockReading | undefined> {
  const closing = store;
  store = undefined;
  await closing?.close();
  return watch.last;
}

function serve(name: Request[1], args: unknown[]): Promise<unknown> {
  if (name === 'open') return open(args[0] as StoreOptions, args[1] as ClockReading | null);
  if (name === 'close') return close();
  return store?.call(name, args) ?? Promise.reject(SmsError.from(CLOSED));
}

parentPort?.on('message', (requests: Request[]) => {
  for (const [id, name, args] of requests) {
    serve(name, typeof args === 'string' ? unpackArguments(name, args) : args).then(
      (result) => (name === 'takeEvents' ? replyUnescaped({ id, result }) : reply({ id, result })),
      (error) => reply({ id, error: failureOf(error, 'store') }),
    );
  }
});
