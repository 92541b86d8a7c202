import type { ErrorCode } from '../../common/errors';
import { failed, fine, type Meaning, refusal } from '../common/meaning';

/** What the code tables of both APIs share. */

export const SEE_LOG = "See the message in Vonage's log.";
const LOWER_RATE = "Lower the provider node's rate.";
export const CHECK_NUMBER = 'Check the number.';
export const TRY_LATER = 'Try again later.';
export const OTHER_WAY = 'Reach the person another way.';
export const ASK_SUPPORT = "Ask Vonage's support.";
export const CHECK_OPTIONS = "Check the message's options.";

export const elsewhere = (name: string, error: ErrorCode, description: string, action: string): Meaning =>
  refusal(name, error, 'failover', description, action);

export const undelivered = (name: string, error: ErrorCode, description: string, action: string): Meaning =>
  failed(name, 'undelivered', error, description, action);

export const numbered = (byNumber: Record<number, Meaning>): Meaning[] =>
  Object.entries(byNumber).map(([code, meaning]) => ({ ...meaning, code }));

export const THROTTLED = refusal('THROTTLED', 'throttled', 'retry', 'The account sends too fast.', LOWER_RATE);
export const NO_CREDIT = elsewhere(
  'LOW_BALANCE',
  'no_credit',
  'The Vonage account has too little credit.',
  'Top it up.',
);
export const UNAUTHORIZED = elsewhere(
  'UNAUTHORIZED',
  'auth',
  'Vonage refused the credentials.',
  'Check the API key and secret. A sender that is linked to a Vonage application may need the SMS API.',
);

export const DELIVERED = fine('delivered', 'delivered', 'The phone received the message.');
export const REJECTED = failed('rejected', 'rejected', 'provider_error', 'The message was refused.', SEE_LOG);
