import { SmsError } from '../../message/errors';
import { readNumber } from '../../message/phone';
import { readText } from '../../message/text';
import type { Store } from '../../store/store';
import type { Account } from '../accounts/account';
import type { PhoneMessage } from '../views';

const PHONE_MESSAGES = 100;

/** What the sandbox delivered and what was answered, oldest first. */
export async function phoneMessages(store: Pick<Store, 'search' | 'inbox'>): Promise<PhoneMessage[]> {
  const [sent, received] = await Promise.all([
    store.search({ status: 'delivered', simulated: true, limit: PHONE_MESSAGES }),
    store.inbox(PHONE_MESSAGES, true),
  ]);
  const messages = [
    ...sent.messages.map(({ sms: { id, to, from, text, doneAt = '' }, provider = '' }): PhoneMessage => {
      return { id, direction: 'toPhone', number: to, peer: from, text, at: doneAt, provider };
    }),
    ...received.map(({ sms: { id, from, to, text, receivedAt }, provider }): PhoneMessage => {
      return { id, direction: 'fromPhone', number: from, peer: to, text, at: receivedAt, provider };
    }),
  ];
  return messages
    .reverse()
    .sort((a, b) => a.at.localeCompare(b.at))
    .slice(-PHONE_MESSAGES);
}

export async function replyFromPhone({ adapter, settings }: Account, from: unknown, text: unknown): Promise<void> {
  if (!adapter.phone) throw new SmsError('unsupported', 'Only the sandbox has a virtual phone.');
  await adapter.phone.reply(readNumber(from, settings.country), readText(text));
}
