import { failure, quote, SmsError } from '../message/errors';
import { newId } from '../message/id';
import type { SmsRecord } from '../message/record';
import type { QueryParams, SentMessage } from '../providers/adapter';
import type { Found } from '../store/store';
import type { Gateway } from './gateway';
import type { Pipeline } from './pipeline';

/** What a person or a flow may do to stored messages. */

const CANCELLED = failure(
  'blocked',
  'The message was cancelled before it was sent. Send it again if it is still wanted.',
  {
    permanent: false,
  },
);
const BEYOND_RETRY = ['invalid_recipient', 'invalid_sender', 'invalid_text', 'invalid_option', 'too_long'];

export function sentMessageOf({ body, providerIds }: Found, gateway: Gateway): SentMessage {
  return { id: body.id, to: body.to, text: body.text, providerIds, params: body.options?.params?.[gateway.kind] };
}

async function mustFind({ store }: Pipeline, id: string): Promise<Found> {
  const found = await store.find(id);
  if (found) return found;
  throw new SmsError(
    'invalid_option',
    `There is no message with the id ${quote(id)}. Use msg.sms.id; finished ones are deleted in time.`,
  );
}

export async function cancelAtProvider(
  gateway: Gateway,
  message: Partial<SentMessage>,
  params: QueryParams,
): Promise<void> {
  if (!gateway.adapter.cancel) {
    throw new SmsError(
      'unsupported',
      `The provider "${gateway.name}" cannot take a message back. Schedule with scheduleBy "outbox" to keep it cancellable.`,
    );
  }
  await gateway.adapter
    .cancel(message, params)
    .catch((error) => Promise.reject(SmsError.from(gateway.failureOf(error))));
}

/** Withdraws a message from the outbox, or else from the provider that holds it for later. */
export async function cancel(pipeline: Pipeline, id: string, params: QueryParams = {}): Promise<SmsRecord> {
  if ((await pipeline.store.withdraw({ id }, 'cancelled', CANCELLED)) > 0) return (await mustFind(pipeline, id)).sms;
  const found = await mustFind(pipeline, id);
  const { status, final } = found.sms;
  if (final) throw new SmsError('unsupported', `The message is ${status} already, so it is too late to cancel it.`);
  if (status === 'queued')
    throw new SmsError('unsupported', 'The message is being submitted right now. Try again in a moment.');
  const station = pipeline.stations.get(found.provider ?? '');
  if (!station) throw new SmsError('no_route', 'The provider node that took this message is no longer deployed.');
  const { gateway, receiver } = station.working;
  await cancelAtProvider(gateway, sentMessageOf(found, gateway), params);
  await receiver.receive([{ type: 'report', id, status: 'cancelled', error: CANCELLED }]);
  return (await mustFind(pipeline, id)).sms;
}

/** Cancels everything in the outbox that is not being submitted. Gives how many. */
export async function clearBacklog({ store }: Pipeline): Promise<number> {
  let cancelled = 0;
  for (const { lane, size } of await store.lanes()) {
    // Bounded by the size at the start, as a flow may keep adding.
    for (let left = size, count = 1; left > 0 && count > 0; left -= count) {
      cancelled += count = await store.withdraw({ lane: lane.id }, 'cancelled', CANCELLED);
    }
  }
  return cancelled;
}

/** Sends a finished message again as a new one, through the same send node. Gives the new id. */
export async function retry(pipeline: Pipeline, id: string): Promise<string> {
  const { sms, body, origin } = await mustFind(pipeline, id);
  if (!sms.final)
    throw new SmsError('unsupported', `The message is still ${sms.status}. Wait for its outcome, or cancel it first.`);
  if (body.parts === 0 || BEYOND_RETRY.includes(sms.error?.code ?? '')) {
    throw new SmsError('unsupported', `It would fail the same way again. ${sms.error?.message}`);
  }
  const { queuedAt, home, repeatSeconds, ...kept } = body;
  const copy = {
    ...kept,
    id: newId(),
    live: body.live && newId(),
    options: body.options && { ...body.options, sendAt: undefined },
  };
  await pipeline.store.enqueue([{ origin, messages: [{ body: copy }] }]);
  return copy.id;
}
