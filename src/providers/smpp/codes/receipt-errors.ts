import { type ErrorCode, type Failure, failure, quote } from '../../../common/errors';
import type { Report } from '../../../sms/events';
import infobipCodes from '../../infobip/codes.json';
import { ERROR_MEANINGS, remedyFor } from '../../infobip/meanings';
import type { Profile } from '../definition';
import type { Receipt } from './receipt';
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

const CAUSES = new Map<number, Cause>(
  infobipCodes.errors
    .filter(({ id }) => id !== 0)
    .map(({ id, name, description, permanent, permanentSmpp }) => {
      const code = ERROR_MEANINGS.get(id);
      const action = code && remedyFor(code);
      return [id, { description: `${description} (${name})`, permanent: permanentSmpp ?? permanent, code, action }];
    }),
);

/** `err` belongs to the provider, so without a profile only a GSM network_error_code can be explained. */
function causeOf({ err, networkError }: Receipt, profile: Profile): Cause | undefined {
  const listed = profile === 'infobip' ? CAUSES.get(Number(err)) : undefined;
  const fromNetwork = networkError?.type === GSM_NETWORK && networkError.code < FIRST_VENDOR_ERROR;
  return listed ?? (fromNetwork ? CAUSES.get(networkError.code) : undefined);
}

export function verdictOf(receipt: Receipt, profile: Profile): Verdict {
  const { stat, err } = receipt;
  // Jasmin has no word for a message that is on its way, and says UNKNOWN.
  const state = stateOf(profile === 'jasmin' && stat === 'UNKNOWN' ? 'ENROUTE' : stat) ?? {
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
