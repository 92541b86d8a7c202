import { isIP } from 'node:net';
import { quote, SmsError } from '../../../common/errors';
import type { SmppSettings } from '../definition';
import { isPrintableAscii } from '../wire/address';
import { type BindType, requestFrame } from '../wire/pdu';

/** What one connection binds as. */
export interface Role {
  type: BindType;
  systemType: string;
  /** It leaves every delivery with the server. */
  takesNothing?: true;
}

export const BIND_SEQUENCE = 1;
const LONGEST_SERVICE_TYPE = 5;

/** Each interface_version, and how manuals and other programs write it. */
const VERSIONS: [number, spellings: string[]][] = [
  [0x33, ['3.3', '33', '0x33', '51']],
  [0x34, ['3.4', '34', '0x34', '52']],
  [0x50, ['5.0', '5', '50', '0x50', '80']],
];

function refuse(name: keyof SmppSettings, why: string): never {
  throw new SmsError('invalid_option', `The setting "${name}" ${why}.`);
}

function versionOf({ interfaceVersion: given }: SmppSettings): number {
  const known = VERSIONS.find(([, spellings]) => spellings.includes(given.toLowerCase()));
  return known?.[0] ?? refuse('interfaceVersion', `must be 3.3, 3.4 or 5.0, not ${quote(given)}`);
}

/** The lengths of the bind's fields are left to the server: many take longer ones than the standard allows. */
export function checkSettings(settings: SmppSettings): void {
  const { serviceType, localAddress } = settings;
  for (const name of ['username', 'password', 'systemType', 'serviceType', 'addressRange'] as const) {
    if (!isPrintableAscii(settings[name])) refuse(name, 'has a character that SMPP cannot carry. Use ASCII');
  }
  if (serviceType.length > LONGEST_SERVICE_TYPE)
    refuse('serviceType', `must be at most ${LONGEST_SERVICE_TYPE} characters`);
  if (localAddress && !isIP(localAddress))
    refuse('localAddress', `must be an IP address of this computer, not ${quote(localAddress)}`);
  versionOf(settings);
}

export function bindFrame({ type, systemType }: Role, settings: SmppSettings): Buffer {
  return requestFrame(`bind_${type}`, {
    sequence_number: BIND_SEQUENCE,
    system_id: settings.username,
    password: settings.password,
    system_type: systemType,
    interface_version: versionOf(settings),
    addr_ton: settings.bindTon,
    addr_npi: settings.bindNpi,
    address_range: settings.addressRange,
  });
}
