import { SmsError } from '../../message/errors';
import type { OpenBackend } from '../backend';
import { Engine } from '../engine';
import { explainPostgres } from './client';
import { PostgresDatabase } from './database';
import { Presence } from './presence';

export const openPostgres: OpenBackend = async (options, listener) => {
  const { location, instance } = options;
  const database = new PostgresDatabase(location, instance);
  const presence = new Presence(location, instance, listener);
  const engine = new Engine(database, { ...options, shared: true }, listener, (error) =>
    explainPostgres(error, location),
  );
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
    call: (name, args) => engine.call(name, args),
    lead: (job) => presence.lead(job),
    resign: (job) => presence.resign(job),
    close,
  };
};
