import { quote, SmsError } from '../../common/errors';
import type { SettingsOf, SettingsTable } from '../../sms/settings';
import type { Outbound } from '../adapter';
import { readOwnParams } from '../common/own-params';

const table = {
  priority: { type: 'number', default: undefined, min: 0, max: 3, integer: true },
  tags: { type: 'list', default: '' },
  'validity-period': { type: 'number', default: undefined, min: 1, integer: true },
  sdt: { type: 'text', default: '' },
  dlr: { type: 'boolean', default: true },
  'dlr-level': { type: 'choice', default: '3', choices: ['1', '2', '3'] },
  'dlr-method': { type: 'choice', default: 'POST', choices: ['POST', 'GET'] },
} as const satisfies SettingsTable;

const managed = {
  to: 'msg.to',
  from: 'the option "from"',
  content: 'msg.payload',
  'hex-content': 'the option "encoding"',
  coding: 'the option "encoding"',
  'dlr-url': "the provider node's public URL",
};

const SMPP_TIME = /^\d{15}[-+R]$/;

export type JasminParams = Partial<SettingsOf<typeof table>>;

export function readParams(given: Outbound['params']): JasminParams {
  const params = readOwnParams({ label: 'Jasmin', table, managed }, given);
  const badTag = params.tags?.find((tag) => !/^[-a-z0-9]+$/i.test(tag));
  if (badTag) {
    throw new SmsError('invalid_option', `Jasmin refuses the tag ${quote(badTag)}. Use only letters, digits and "-".`);
  }
  if (params.sdt && !SMPP_TIME.test(params.sdt)) {
    throw new SmsError(
      'invalid_option',
      `"sdt" must be an SMPP time such as 000000001500000R, not ${quote(params.sdt)}. Or use the option "sendAt".`,
    );
  }
  return params;
}
