import type { ErrorCode } from '../../common/errors';
import { type Scope, usualScopeOf } from '../../sms/outcome';

/** What Infobip's status and error ids mean in our terms. An id that is not listed is a `provider_error`. */

type Ids = Partial<Record<ErrorCode, number[]>>;

function byId(ids: Ids): ReadonlyMap<number | undefined, ErrorCode> {
  return new Map(Object.entries(ids).flatMap(([code, list]) => list.map((id) => [id, code as ErrorCode] as const)));
}

export const STATUS_MEANINGS = byId({
  invalid_recipient: [8, 51, 52],
  invalid_sender: [11, 13],
  invalid_option: [24],
  too_long: [25],
  no_credit: [12, 17],
  no_route: [6, 16, 18, 19],
  throttled: [20],
  blocked: [10, 14, 87],
  duplicate: [23],
  expired: [15, 22, 29],
});

export const ERROR_MEANINGS = byId({
  invalid_recipient: [1, 11, 258, 345, 351, 352, 568, 569, 629, 3041],
  invalid_sender: [368, 375, 488, 562, 563, 564, 597, 2053],
  invalid_text: [71],
  too_long: [355],
  auth: [433],
  no_credit: [4099],
  no_route: [577, 578, 579, 592, 598, 601],
  throttled: [541, 542, 580, 609, 4103, 4104, 4202],
  absent: [5, 6, 8, 27, 31, 32, 33, 256, 628],
  blocked: [9, 12, 13, 15, 560, 561, 565, 566, 573, 574, 604, 607, 608, 2049, 2050, 2051, 2052],
  opted_out: [603],
  duplicate: [5492],
  expired: [811, 4098, 4100, 4101],
});

const REMEDIES: Partial<Record<ErrorCode, string>> = {
  invalid_recipient: 'Check the number.',
  invalid_sender: 'Use a sender that is registered for this destination.',
  invalid_text: 'Send it in another encoding.',
  invalid_option: "Check the message's options.",
  too_long: 'Shorten the text.',
  auth: "Ask Infobip to restore the account's access.",
  no_credit: 'Add credit or raise the cap.',
  no_route: 'Ask Infobip to open this destination for the account.',
  throttled: 'Send less often, or ask Infobip to raise the limit.',
  absent: 'Send again later.',
  blocked: 'Stop sending this to the number, or have the block lifted.',
  opted_out: 'Do not send to this number until it opts in again.',
  duplicate: 'Do not send it again: the first copy was taken.',
  expired: 'Send again if it still matters.',
};

export function remedyFor(code: ErrorCode): string {
  return REMEDIES[code] ?? 'Send again later, and ask Infobip if it keeps happening.';
}

const MESSAGE_FAULTS: readonly ErrorCode[] = [
  'invalid_recipient',
  'invalid_text',
  'invalid_option',
  'too_long',
  'blocked',
  'opted_out',
  'duplicate',
  'expired',
];

/** Whether another provider may take a message that was refused for this reason. */
export function failsOver(code: ErrorCode): boolean {
  return !MESSAGE_FAULTS.includes(code);
}

/** For a status of one recipient. Infobip's flood filter and block lists go by number, and spare the others. */
export function scopeOf(code: ErrorCode): Scope {
  return code === 'throttled' || code === 'blocked' ? 'recipient' : usualScopeOf(code);
}
