import { SmsError } from '../../common/errors';
import { readNumber } from '../../sms/phone';
import { readText } from '../../sms/text';
import type { PhoneMessage } from '../views';
import { ANY, mayBeBlank, type ParamsOf, required, TEXT } from './params';
import type { Parts } from './parts';

const PHONE_MESSAGES = 100;

export const PHONE_REPLY = { provider: required(TEXT), from: mayBeBlank(ANY), text: mayBeBlank(ANY) };

/** What the sandbox delivered and what was answered, oldest first. */
export async function phoneMessages({ store }: Parts): Promise<{ messages: PhoneMessage[] }> {
  const [sent, received] = await Promise.all([
    store.search({ status: 'delivered', simulated: true, limit: PHONE_MESSAGES }),
    store.inbox(PHONE_MESSAGES, true),
  ]);
  const messages = [
    ...sent.messages.map(({ sms: { id, to, from, text, doneAt = '' }, provider = '', phoneText }): PhoneMessage => {
      return { id, direction: 'toPhone', number: to, peer: from, text: phoneText ?? text, at: doneAt, provider };
    }),
    ...received.map(({ sms: { id, from, to, text, receivedAt }, provider }): PhoneMessage => {
      return { id, direction: 'fromPhone', number: from, peer: to, text, at: receivedAt, provider };
    }),
  ];
  messages.reverse().sort((a, b) => a.at.localeCompare(b.at));
  return { messages: messages.slice(-PHONE_MESSAGES) };
}

export async function replyFromPhone(
  { accounts }: Parts,
  { provider, from, text }: ParamsOf<typeof PHONE_REPLY>,
): Promise<Record<string, never>> {
  const { adapter, settings } = accounts.mustBeUsable(provider);
  if (!adapter.phone) throw new SmsError('unsupported', 'Only the sandbox has a virtual phone.');
  await adapter.phone.reply(readNumber(from, settings.country), readText(text));
  return {};
}
