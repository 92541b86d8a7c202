import { SmsError } from '../../common/errors';
import { Committer, type Explanation } from '../engine/committer';
import { NewerSchema } from '../engine/migrations';
import { FEATURES } from '../features';
import type { OpenBackend } from '../store';
import { PostgresDatabase } from './database';
import { explainPostgres } from './explain';
import { Lease } from './lease';
import { DEFAULT_SCHEMA } from './schema';

export const openPostgres: OpenBackend = async (options, listener, watch) => {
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
  const committer = new Committer(FEATURES, database, { ...options, shared: true }, listener, explainCommit, watch);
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
