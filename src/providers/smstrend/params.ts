import { quote, SmsError } from '../../common/errors';
import type { SettingsOf, SettingsTable } from '../../sms/settings';
import type { Outbound } from '../adapter';
import { readOwnParams } from '../common/own-params';

const table = { message_type: { type: 'text', default: '' } } as const satisfies SettingsTable;

const managed = {
  recipient: 'msg.to',
  message: 'msg.payload',
  sender: 'the option "from"',
  scheduled_delivery_time: 'the options "sendAt" and "scheduleBy"',
  order_id: 'the option "ref" (the order id is always msg.sms.id)',
};

export function readParams(given: Outbound['params']): Partial<SettingsOf<typeof table>> {
  const params = readOwnParams({ label: 'SMStrend', table, managed }, given);
  if (params.message_type && !/^\w+$/.test(params.message_type)) {
    throw new SmsError(
      'invalid_option',
      `"message_type" must be a type such as GP, not ${quote(params.message_type)}.`,
    );
  }
  return params;
}
