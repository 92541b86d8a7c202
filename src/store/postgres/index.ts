import { SmsError } from '../../message/errors';
import type { OpenBackend } from '../backend';
import { Engine } from '../engine';
import { NewerSchema } from '../sql/migrations';
import { PostgresDatabase } from './database';
import { explainPostgres } from './explain';
import { Presence } from './presence';

export const openPostgres: OpenBackend = async (options, listener) => {
  const { location, instance } = options;
  const database = new PostgresDatabase(location, instance);
  const presence = new Presence(location, instance, {
    signal: (signal) => listener.signal(signal),
    stalled: () => database.interrupt(),
    health: (error) => listener.health(error ? explainPostgres(error, location).error : undefined),
  });
  const engine = new Engine(database, { ...options, shared: true }, listener, (error) => {
    // This instance can do no more, so its lease must lapse and leave its work to the newer ones.
    if (error instanceof NewerSchema) presence.close();
    return explainPostgres(error, location);
  });
  const close = async (): Promise<void> => {
    await engine.stop();
    presence.close();
    database.close();
  };
  try {
    await database.migrate();
    await presence.start();
    await engine.start();
  } catch (error) {
    await close();
    throw SmsError.from(explainPostgres(error, location).error);
  }
  return {
    call: (name, args) => {
      if (name === 'announce') presence.providers = args[0] as string[];
      return engine.call(name, args);
    },
    lead: (job) => presence.lead(job),
    resign: (job) => presence.resign(job),
    close,
  };
};
