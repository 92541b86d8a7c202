import { randomBytes } from 'node:crypto';
import type { Store } from '../../store/store';

export function webhookPath(id: string, secret: string, endpoint: string): string {
  return `sms/${encodeURIComponent(id)}/${encodeURIComponent(secret)}/${endpoint}`;
}

export function newSecret(): string {
  return randomBytes(18).toString('hex');
}

/** The secret of a provider node that was given none. It lives in the store, so that all instances agree on it. */
export async function generatedSecret(store: Pick<Store, 'value'>, id: string): Promise<string> {
  return (await store.value(`secret:${id}`, newSecret())) ?? '';
}
