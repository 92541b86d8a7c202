import { homedir } from 'node:os';
import { join } from 'node:path';
import { SmsError } from '../../src/message/errors';
import { parseSettings, type SettingsTable } from '../../src/message/settings';
import { isShared } from '../../src/store/open';
import { checkSchema, DEFAULT_SCHEMA } from '../../src/store/postgres/schema';
import type { StoreOptions } from '../../src/store/store';
import type { Red } from './red';

const STORE_SETTINGS = {
  retentionDays: { type: 'number', default: 7, min: 0, max: 36500 },
  maxQueued: { type: 'number', default: 2_000_000, min: 1, integer: true },
} as const satisfies SettingsTable;

/** Two seconds: a long list's first records must outlast the storing of the next ones, as they share its origin. */
const SHORTEST_RETENTION_DAYS = 2 / 86_400;

/** Reads the store's options from the environment and settings.js. It throws for a wrong one. */
export function storeOptions({ settings, log }: Red): Omit<StoreOptions, 'instance'> {
  const url = process.env.SMS_STORE_URL || settings.sms?.store;
  if (url && !isShared(String(url))) {
    throw new SmsError(
      'store',
      'SMS_STORE_URL, or sms.store in settings.js, must be a postgres:// URL. Correct or remove it.',
    );
  }
  try {
    const location = url ? String(url) : join(settings.userDir ?? join(homedir(), '.node-red'), 'sms');
    const { retentionDays, maxQueued } = parseSettings(STORE_SETTINGS, settings.sms ?? {});
    return {
      location,
      retentionDays: Math.max(retentionDays, SHORTEST_RETENTION_DAYS),
      maxQueued,
      schema: checkSchema(settings.sms?.schema ?? DEFAULT_SCHEMA, 'schema'),
      warn: (text) => log.warn(text),
    };
  } catch (error) {
    throw new SmsError('store', `The "sms" section of settings.js is wrong. ${(error as Error).message}`);
  }
}
