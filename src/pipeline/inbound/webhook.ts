import { createHash, timingSafeEqual } from 'node:crypto';
import type { PushRequest } from '../../providers/adapter';
import type { ProviderEvent } from '../../sms/events';
import type { Account } from '../accounts/account';
import type { WebhookAnswer } from '../api';
import type { Receiver } from './receiver';

const hashOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Whether the account reads this endpoint, and the secret is its own. Rejects while the store is failing. */
export async function admitsWebhook(account: Account, endpoint: string, secret: string): Promise<boolean> {
  if (!account.definition.endpoints.some((known) => known === endpoint)) return false;
  const isGiven = (own: string): boolean => timingSafeEqual(hashOf(own), hashOf(secret));
  return isGiven(account.interimSecret) || isGiven(await account.webhookSecret());
}

/** Answers 200 only once the events are on disk, and rejects otherwise, so that the provider repeats what was not kept. */
export async function answerWebhook(
  account: Account,
  request: PushRequest,
  receiver: Pick<Receiver, 'receive'>,
): Promise<WebhookAnswer> {
  const { adapter } = account;
  account.noteWebhookCall();
  let events: ProviderEvent[];
  try {
    events = adapter.readPush?.(request) ?? [];
  } catch (error) {
    const { code, message } = account.failureOf(error);
    return { status: code === 'auth' ? 403 : 400, text: message };
  }
  await receiver.receive(account, events);
  return { status: 200, text: adapter.pushAnswer ?? 'OK', type: adapter.pushAnswerType };
}
