import { createHash, timingSafeEqual } from 'node:crypto';
import type { PushRequest } from '../../providers/adapter';
import type { Station } from '../station';

export interface WebhookAnswer {
  status: number;
  text: string;
  /** Default: plain text. */
  type?: string;
}

const hashOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Whether the station reads this endpoint, and the secret is its own. Rejects while the store is failing. */
export async function admits(station: Station, endpoint: string, secret: string): Promise<boolean> {
  if (!station.parts?.gateway.provider.definition.endpoints.some((known) => known === endpoint)) return false;
  return timingSafeEqual(hashOf(await station.webhookSecret()), hashOf(secret));
}

export const UNAVAILABLE: WebhookAnswer = { status: 503, text: 'The event could not be stored. Send it again later.' };

/** Answers 200 only once the events are on disk, so that the provider repeats whatever was not kept. */
export async function answerPush(station: Station, request: PushRequest): Promise<WebhookAnswer> {
  const { gateway, receiver } = station.working;
  let events;
  try {
    events = gateway.adapter.readPush?.(request) ?? [];
  } catch (error) {
    const { code, message } = gateway.failureOf(error);
    return { status: code === 'auth' ? 403 : 400, text: message };
  }
  return receiver.receive(events).then(
    () => ({ status: 200, text: gateway.adapter.pushAnswer ?? 'OK', type: gateway.adapter.pushAnswerType }),
    () => UNAVAILABLE,
  );
}
