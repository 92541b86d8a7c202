import { compact } from '../../../common/values';
import type { LookupResult, Network } from '../../adapter';
import infobipCodes from '../../infobip/codes.json';
import { fieldsPart, type Receipt } from '../codes/receipt';
import { verdictOf } from '../codes/receipt-errors';
import { findTlv, integerOf, textOf, type Tlv } from '../wire/tlv';

type Values = Record<string, string | number | undefined>;

/** The receipt text's keys, and the TLVs that they stand in for. */
const TEXT_KEYS: Record<string, string> = {
  IMSI: 'imsi',
  MSC: 'servingMsc',
  HLR: 'servingHlr',
  ORN: 'originalNetworkName',
  PON: 'portedNetworkName',
  RON: 'roamingNetworkName',
  ROC: 'roamingCountryCode',
  MCCMNC: 'mccMnc',
};
/** Network names hold spaces, so the text is cut at the keys. */
const AT_KEYS = new RegExp(`(?:^|\\s)(${Object.keys(TEXT_KEYS).join('|')}):`);

function readValues(text: string, tlvs: readonly Tlv[]): Values {
  const values: Values = {};
  const [, ...pieces] = fieldsPart(text).replaceAll('\0', '').split(AT_KEYS);
  for (let at = 0; at < pieces.length; at += 2) {
    values[TEXT_KEYS[pieces[at] as string] as string] = pieces[at + 1]?.trim() || undefined;
  }
  for (const { tag, name, type } of infobipCodes.hlrTlvs) {
    values[name] = (type === 'int' ? integerOf : textOf)(findTlv(tlvs, tag)) ?? values[name];
  }
  return compact(values);
}

function networkOf(values: Values, role: 'original' | 'ported' | 'roaming'): Network | undefined {
  const read = (name: string): string | undefined => values[role + name]?.toString();
  const network = compact({
    name: read('NetworkName'),
    prefix: read('NetworkPrefix'),
    countryName: read('CountryName'),
    countryCode: read('CountryCode'),
    countryPrefix: read('CountryPrefix'),
  });
  return Object.keys(network).length > 0 ? network : undefined;
}

/** The roaming fields also name the home network, so only another country shows roaming. */
function isRoaming(home: Network | undefined, serving: Network | undefined): boolean | undefined {
  const key = (['countryCode', 'countryPrefix'] as const).find((each) => home?.[each] && serving?.[each]);
  return key && home?.[key]?.toUpperCase() !== serving?.[key]?.toUpperCase();
}

export function lookupResultOf(number: string, receipt: Receipt, text: string, tlvs: readonly Tlv[]): LookupResult {
  const values = readValues(text, tlvs);
  const { status, error } = verdictOf(receipt, 'infobip');
  const originalNetwork = networkOf(values, 'original');
  const roamingNetwork = networkOf(values, 'roaming');
  const live = status === 'delivered';
  const absent = error?.code === 'absent';
  // numberCorrect is 1 even for an unknown subscriber, so only its 0 says anything.
  const invalid = error?.code === 'invalid_recipient' || values.numberCorrect === 0;
  return compact({
    number,
    valid: invalid ? false : live || absent || undefined,
    country: originalNetwork?.countryCode?.toUpperCase(),
    reachable: invalid || absent ? false : live || undefined,
    ported: values.ported === undefined ? undefined : values.ported !== 0,
    roaming: isRoaming(originalNetwork, roamingNetwork),
    imsi: values.imsi?.toString(),
    mccMnc: values.mccMnc?.toString(),
    originalNetwork,
    portedNetwork: networkOf(values, 'ported'),
    roamingNetwork,
    // The TLV names no currency.
    price:
      typeof values.pricePerMessage === 'number' ? { amount: values.pricePerMessage / 100, currency: '' } : undefined,
    error,
    raw: { ...receipt, ...values },
  });
}
