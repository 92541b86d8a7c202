import { setTimeout as sleep } from 'node:timers/promises';

/** How soon a store call that failed is made again. */
export const STORE_RETRY_MS = 1000;

/** Makes a store call until it succeeds, for as long as `mayTry` allows. */
export async function retryStoreCall(call: () => Promise<unknown>, mayTry: () => boolean = () => true): Promise<void> {
  while (mayTry()) {
    try {
      await call();
      return;
    } catch {
      await sleep(STORE_RETRY_MS, undefined, { ref: false });
    }
  }
}
