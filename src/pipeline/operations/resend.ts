import { SmsError } from '../../message/errors';
import { newId } from '../../message/id';
import type { Store } from '../../store/store';
import { mustFind } from './search';

const BEYOND_RETRY = ['invalid_recipient', 'invalid_sender', 'invalid_text', 'invalid_option', 'too_long'];

/** Sends a finished message again as a new one, through the same send node. Gives the new id. */
export async function resend(store: Pick<Store, 'find' | 'enqueue'>, id: string): Promise<string> {
  const { sms, body, origin } = await mustFind(store, id);
  if (!sms.final)
    throw new SmsError('unsupported', `The message is still ${sms.status}. Wait for its outcome, or cancel it first.`);
  if (body.parts === 0 || BEYOND_RETRY.includes(sms.error?.code ?? '')) {
    throw new SmsError('unsupported', `It would fail the same way again. ${sms.error?.message}`);
  }
  if (body.alarm)
    throw new SmsError('unsupported', "An alarm's text is not sent again by hand. Raise the alarm again instead.");
  const { queuedAt, home, repeatSeconds, ...kept } = body;
  const copy = {
    ...kept,
    id: newId(),
    live: body.live && newId(),
    options: body.options && { ...body.options, sendAt: undefined },
  };
  await store.enqueue([{ origin, messages: [{ body: copy }] }]);
  return copy.id;
}
