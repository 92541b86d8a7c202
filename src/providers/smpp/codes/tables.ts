import { failure } from '../../../common/errors';
import { compact, numberOf, objectOf, stringOf } from '../../../common/values';
import { isFinal } from '../../../sms/status';
import type { CodeTable, Decoded } from '../../code-table';
import { type Profile, PROFILES } from '../definition';
import { STATUS, toHexCode } from '../wire/protocol';
import { readReceipt, type Receipt } from './receipt';
import { verdictOf } from './receipt-errors';
import { stateOf } from './states';
import { INFOBIP_STATUSES, meaningOf, STANDARD_STATUSES, type StatusMeaning, UNLISTED_STATUS } from './statuses';

const profileOf = (given: unknown): Profile => PROFILES.find((profile) => profile === given) ?? 'standard';

function decodeStatus(status: number, meaning: StatusMeaning): Decoded {
  const { name, description, action, retry } = meaning;
  const told = { code: toHexCode(status, 2), name, description, action };
  if (status === STATUS.ok) return { status: 'accepted', final: false, ...told };
  if (meaning === UNLISTED_STATUS) return { status: 'unknown', final: true, ...told };
  if (retry) return { status: 'queued', final: false, ...told, permanent: false };
  return { status: 'rejected', final: true, ...told, permanent: failure(meaning.code, '').permanent };
}

/** Where Infobip gives a number another meaning, the standard's comes first. */
const STATUSES = [...STANDARD_STATUSES, ...INFOBIP_STATUSES];

export const statusTable: CodeTable = {
  name: 'smpp-status',
  byCode(code) {
    const number = numberOf(code);
    const word = stringOf(code)?.toUpperCase();
    const found = STATUSES.find(([status, { name }]) => status === number || name === word || name === `ESME_${word}`);
    return found && decodeStatus(...found);
  },
  byReport(report) {
    const { command, command_status: given, profile } = objectOf(report);
    const status = numberOf(given);
    // A request has the field too, where it means nothing.
    if (status === undefined || (typeof command === 'string' && !/_resp$|^generic_nack$/.test(command)))
      return undefined;
    return decodeStatus(status, meaningOf(status, profileOf(profile)));
  },
};

function decodeReceipt(receipt: Receipt, profile?: unknown): Decoded {
  const { status, name, description, action, error } = verdictOf(receipt, profileOf(profile));
  const code = stateOf(receipt.stat)?.stat ?? receipt.stat;
  return compact({ status, final: isFinal(status), code, name, description, action, permanent: error?.permanent });
}

export const receiptTable: CodeTable = {
  name: 'smpp-receipt',
  byCode(code) {
    const state = stateOf(numberOf(code) ?? stringOf(code));
    return state && decodeReceipt({ stat: state.stat });
  },
  byReport(report) {
    if (typeof report === 'string') {
      const receipt = readReceipt(report);
      return receipt.stat === undefined ? undefined : decodeReceipt(receipt);
    }
    // A report's `raw`, or a PDU from the bind node, which holds the same under `receipt`.
    const { stat, err, networkError, profile } = objectOf(objectOf(report).receipt ?? report);
    if (typeof stat !== 'string') return undefined;
    const { type, code } = objectOf(networkError);
    const network = typeof type === 'number' && typeof code === 'number' ? { type, code } : undefined;
    return decodeReceipt({ stat, err: stringOf(err), networkError: network }, profile);
  },
};
