import type { Clock } from '../../common/clock';
import { copyOf } from '../../common/values';
import { ClockWatch } from '../engine/clock-watch';
import { Committer, type Explanation } from '../engine/committer';
import type { Connection, Database, StoreListener } from '../engine/database';
import { callsTo, FEATURES, type Operations } from '../features';
import { IN_MEMORY, SqliteDatabase } from '../sqlite/database';
import { explainSqlite } from '../sqlite/explain';

/** The numbers of its rows start here, so that none can be taken for one of the store on disk. */
export const FIRST_MEMORY_SEQ = 2 ** 50;

export interface MemoryStore extends Operations {
  close(): Promise<void>;
}

/** A store that lasts only until it is closed. It runs in this thread, as it has no disk to wait for. */
export async function openMemoryStore(run: string, clock: Clock, listener: StoreListener): Promise<MemoryStore> {
  const file = await SqliteDatabase.open(IN_MEMORY, clock);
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
  const settings = { instance: '', run, shared: false, retentionDays: 7, maxQueued: Infinity };
  const explain = (error: unknown): Explanation => explainSqlite(error, IN_MEMORY);
  const committer = new Committer(FEATURES, database, settings, listener, explain, new ClockWatch(clock));
  await committer.start();
  return {
    ...callsTo(async (name, args) => copyOf(await committer.call(name, copyOf(args)))),
    async close() {
      await committer.stop();
      file.close();
    },
  };
}
