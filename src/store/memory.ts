import { copyOf } from '../common/copy';
import { ClockWatch } from './clock-watch';
import { Committer, type Explanation } from './committer';
import { openStore } from './open';
import type { Connection, Database } from './sql/database';
import { IN_MEMORY, SqliteDatabase } from './sqlite/database';
import { explainSqlite } from './sqlite/explain';
import type { Store, StoreListener } from './store';

/** The numbers of its rows start here, so that none can be taken for one of the store on disk. */
export const FIRST_MEMORY_SEQ = 2 ** 50;

/** A store that lasts only until it is closed. It runs in this thread, as it has no disk to wait for. */
export function openMemoryStore(listener: StoreListener): Store {
  return openStore(listener, async (backendListener) => {
    const file = await SqliteDatabase.open(IN_MEMORY);
    const connection: Connection = {
      query: (sql, parameters) => file.query(sql, parameters),
      run: (sql, parameters) => file.run(sql, parameters),
      runBatch: (sql, batch, parameters) => file.runBatch(sql, batch, parameters),
      reserve: async (count) => (await file.reserve(count)).map((seq) => FIRST_MEMORY_SEQ + seq),
      notify: () => file.notify(),
    };
    const database: Database = {
      shared: false,
      transaction: (work) => file.transaction((_, now) => work(connection, now)),
    };
    const settings = { instance: '', shared: false, retentionDays: 7, maxQueued: Infinity };
    const explain = (error: unknown): Explanation => explainSqlite(error, IN_MEMORY);
    const committer = new Committer(database, settings, backendListener, explain, new ClockWatch());
    await committer.start();
    return {
      call: async (name, args) => copyOf(await committer.call(name, copyOf(args))),
      lead: async () => true,
      resign: async () => undefined,
      close: async () => {
        await committer.stop();
        file.close();
      },
    };
  });
}
