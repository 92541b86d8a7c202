import { type ErrorCode, type Failure, failure, quote } from '../../../message/errors';
import type { Report } from '../../../message/events';
import infobipCodes from '../../infobip/codes.json';
import type { SmppSettings } from '../definition';
import type { Receipt } from '../inbound/receipt';
import { stateOf } from './states';

/** What a receipt says of its message. */
export interface Verdict {
  status: Report['status'];
  name: string;
  description: string;
  action: string;
  error?: Failure;
}

interface Cause {
  description: string;
  permanent: boolean;
  code?: ErrorCode;
  action?: string;
}

const GSM_NETWORK = 3;
/** Infobip's ids below this are the GSM network's own error codes. */
const FIRST_VENDOR_ERROR = 255;

const KINDS: [ids: number[], ErrorCode, action: string][] = [
  [[1, 351, 352, 568, 629, 3041], 'invalid_recipient', 'Check the number, or remove it from the list.'],
  [[5, 6, 8, 27, 31, 32, 33, 256, 581, 628], 'absent', 'Send it again later.'],
  [
    [9, 11, 12, 13, 15, 560, 561, 564, 565, 566, 569, 573, 604, 607, 608, 2049, 2050, 2052, 4103, 4104],
    'blocked',
    'Ask the provider what bars it before sending again.',
  ],
  [[603], 'opted_out', 'Send nothing more to this number.'],
  [[368, 375, 488, 562, 563, 597, 2053], 'invalid_sender', 'Use a sender that the provider has approved.'],
  [[355], 'too_long', 'Shorten the text.'],
  [[345, 592], 'no_route', 'Ask the provider to open this network for the account.'],
  [[541, 542, 609, 4202], 'throttled', 'Send less, or ask the provider to raise the limit.'],
  [[4099], 'no_credit', "Raise the account's limit."],
  [[811, 4098, 4101], 'expired', 'Send it again, or allow a longer validity.'],
  [[5492], 'duplicate', 'Do not send it again.'],
];

const CAUSES = new Map<number, Cause>(
  infobipCodes.errors
    .filter(({ id }) => id !== 0)
    .map(({ id, name, description, permanent, permanentSmpp }) => {
      const [, code, action] = KINDS.find(([ids]) => ids.includes(id)) ?? [];
      return [id, { description: `${description} (${name})`, permanent: permanentSmpp ?? permanent, code, action }];
    }),
);

/** `err` belongs to the provider, so without a profile only a GSM network_error_code can be explained. */
function causeOf({ err, networkError }: Receipt, profile: SmppSettings['profile']): Cause | undefined {
  const listed = profile === 'infobip' ? CAUSES.get(Number(err)) : undefined;
  const fromNetwork = networkError?.type === GSM_NETWORK && networkError.code < FIRST_VENDOR_ERROR;
  return listed ?? (fromNetwork ? CAUSES.get(networkError.code) : undefined);
}

export function verdictOf(receipt: Receipt, profile: SmppSettings['profile']): Verdict {
  const { stat, err } = receipt;
  const state = stateOf(stat) ?? {
    status: 'unknown',
    name: stat ?? 'UNKNOWN',
    description: stat ? `The state ${quote(stat)} is not a standard one.` : 'The receipt names no state.',
    action: 'Ask the provider what it means.',
    error: 'provider_error',
    permanent: false,
  };
  const cause = state.status === 'delivered' ? undefined : causeOf(receipt, profile);
  const description = cause ? `${state.description} ${cause.description}` : state.description;
  const action = (state.error && cause?.action) ?? state.action;
  const verdict: Verdict = { status: state.status, name: state.name, description, action };
  if (!state.error && !cause) return verdict;

  const code = cause?.code ?? state.error ?? 'provider_error';
  const errorCode = err !== undefined && /[^0]/.test(err) ? err : undefined;
  const said = `The SMSC reports ${state.name}${errorCode ? ` with error ${errorCode}` : ''}.`;
  verdict.error = failure(code, `${said} ${description} ${action}`, {
    providerCode: errorCode ?? stat,
    permanent: cause?.permanent ?? state.permanent ?? false,
  });
  return verdict;
}
