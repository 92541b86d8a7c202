import { quote, SmsError } from '../../common/errors';
import type { SettingsOf, SettingsTable } from '../../sms/settings';
import type { Outbound } from '../adapter';
import { readOwnParams } from '../common/own-params';

const table = {
  label: { type: 'text', default: '' },
  nofilter: { type: 'boolean', default: true },
  shortlink: { type: 'boolean', default: false },
  acklevel: { type: 'choice', default: 'handset', choices: ['gateway', 'operator', 'handset'] },
  crt: { type: 'text', default: '' },
  crt_name: { type: 'text', default: '' },
  crt_id: { type: 'text', default: '' },
} as const satisfies SettingsTable;

const PUBLIC_URL = "the provider node's public URL";

const managed = {
  msisdn: 'msg.to',
  recipient: 'msg.to',
  message: 'msg.payload',
  tpoa: 'the option "from"',
  subid: 'the option "ref" (the subid is always msg.sms.id)',
  test: 'the option "test"',
  scheduled: 'the option "sendAt"',
  long: 'the option "maxParts"',
  ucs2: 'the option "encoding"',
  ackurl: PUBLIC_URL,
  clickurl: PUBLIC_URL,
};

const LONGEST_LABEL = 255;

export type LabsMobileParams = Partial<SettingsOf<typeof table>>;

export function readParams(given: Outbound['params']): LabsMobileParams {
  const params = readOwnParams({ label: 'LabsMobile', table, managed }, given);
  if (params.label && [...params.label].length > LONGEST_LABEL) {
    throw new SmsError('invalid_option', `"label" may have ${LONGEST_LABEL} characters. Shorten it.`);
  }
  if (params.crt && !/^[^\s@]+@[^\s@]+$/.test(params.crt)) {
    throw new SmsError(
      'invalid_option',
      `"crt" must be the e-mail address for the certificate, not ${quote(params.crt)}.`,
    );
  }
  if (!params.crt && (params.crt_name || params.crt_id)) {
    throw new SmsError('invalid_option', '"crt_name" and "crt_id" describe a certificate. Set "crt" too.');
  }
  return params;
}
