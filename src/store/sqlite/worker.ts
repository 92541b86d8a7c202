import { parentPort, workerData } from 'node:worker_threads';
import { failureOf } from '../../message/errors';
import { Committer } from '../committer';
import type { StoreOptions } from '../store';
import { SqliteDatabase } from './database';
import { explainSqlite } from './explain';
import { OPENED, type Reply, type Request } from './protocol';

/** The entry of the embedded store's thread. */

const options = workerData as StoreOptions;
let replies: Reply[] = [];

function reply(next: Reply): void {
  if (replies.push(next) === 1) process.nextTick(flush);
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

async function serve(): Promise<void> {
  const database = await SqliteDatabase.open(options.location);
  const committer = new Committer(
    database,
    // The lock makes this the only instance, so every run goes by the same name.
    { ...options, instance: '', shared: false },
    { signal: (signal) => reply({ signal }), health: (error) => error && reply({ unhealthy: error }) },
    (error) => explainSqlite(error, options.location),
  );
  await committer.start();

  const close = async (): Promise<void> => {
    await committer.stop();
    try {
      database.checkpoint();
    } catch {
      // The log is synced, and the next start reads it.
    }
    setImmediate(() => process.exit());
  };
  parentPort?.on('message', (json: string) => {
    for (const [id, name, args] of JSON.parse(json) as Request[]) {
      if (name === 'close') return void close();
      committer.call(name, args).then(
        (result) => (name === 'takeEvents' ? replyUnescaped({ id, result }) : reply({ id, result })),
        (error) => reply({ id, error: failureOf(error, 'store') }),
      );
    }
  });
}

serve().then(
  () => reply({ id: OPENED }),
  (error) => reply({ id: OPENED, error: explainSqlite(error, options.location).error }),
);
