import { readStoreOptions } from '../../src/store/options';
import type { Red } from './red';

/** Reads the store's options from the environment and settings.js. It throws for a wrong one. */
export function storeOptions({ settings, log }: Red): ReturnType<typeof readStoreOptions> {
  return { ...readStoreOptions(settings, process.env.SMS_STORE_URL), warn: (text) => log.warn(text) };
}
