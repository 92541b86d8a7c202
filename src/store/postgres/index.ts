import { SmsError } from '../../message/errors';
import type { OpenBackend } from '../backend';
import { Committer, type Explanation } from '../committer';
import { NewerSchema } from '../sql/migrations';
import { PostgresDatabase } from './database';
import { explainPostgres } from './explain';
import { Lease } from './lease';
import { DEFAULT_SCHEMA } from './schema';

export const openPostgres: OpenBackend = async (options, listener, clock) => {
  const { location, instance, schema = DEFAULT_SCHEMA } = options;
  const explain = (error: unknown): Explanation => explainPostgres(error, location, schema);
  const database = new PostgresDatabase(location, instance, schema);
  const lease = new Lease({ url: location, schema }, instance, {
    signal: (signal) => listener.signal(signal),
    stalled: () => database.interrupt(),
    health: (error) => listener.health(error ? explain(error).error : undefined),
  });
  const explainCommit = (error: unknown): Explanation => {
    // This instance can do no more, so its lease must lapse and leave its work to the newer ones.
    if (error instanceof NewerSchema) lease.close();
    return explain(error);
  };
  const committer = new Committer(database, { ...options, shared: true }, listener, explainCommit, clock);
  const close = async (): Promise<void> => {
    await committer.stop();
    lease.close();
    database.close();
  };
  try {
    await database.migrate();
    await lease.start();
    await committer.start();
  } catch (error) {
    await close();
    throw SmsError.from(explain(error).error);
  }
  return {
    call: (name, args) => {
      if (name === 'announce') lease.providers = args[0] as string[];
      return committer.call(name, args);
    },
    lead: (job) => lease.lead(job),
    resign: (job) => lease.resign(job),
    close,
  };
};
