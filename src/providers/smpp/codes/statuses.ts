import { type ErrorCode, failure, type Failure } from '../../../common/errors';
import type { Refused, Scope } from '../../../sms/outcome';
import infobipCodes from '../../infobip/codes.json';
import codes from '../codes.json';
import type { Profile } from '../definition';
import { STATUS, toHexCode } from '../wire/protocol';

interface Handling {
  scope: Scope;
  code: ErrorCode;
  action: string;
  retry: boolean;
  failover: boolean;
}

export interface StatusMeaning extends Handling {
  name: string;
  description: string;
}

const handling =
  (retry: boolean, failover: boolean) =>
  (scope: Scope, code: ErrorCode, action: string): Handling => ({ scope, code, action, retry, failover });

/** The cause may pass by itself. */
const passing = handling(true, true);
/** This provider would refuse the message again, but another may take it. */
const lasting = handling(false, true);
/** No provider would do better. */
const final = handling(false, false);

const UNEXPLAINED = lasting('recipient', 'provider_error', 'Ask the provider why; an empty balance is a common cause.');

/** A status that does not say how far its cause reaches gets the narrower scope, so that it stops no other message. */
const HANDLING: [statuses: number[], Handling][] = [
  [[0x00], final('message', 'provider_error', 'Wait for the delivery receipt.')],
  [[0x01], final('message', 'too_long', 'Shorten the text, or choose another method for long texts.')],
  [
    [0x02, 0xc0],
    lasting('message', 'provider_error', 'Check that the server speaks SMPP 3.4, and any TLVs you added.'),
  ],
  [[0x03], lasting('account', 'unsupported', 'Ask the provider which commands and bind types the account may use.')],
  [[0x04], passing('path', 'unreachable', 'If it goes on after a rebind, check the bind mode.')],
  [[0x05], passing('path', 'unreachable', 'If it goes on, close other clients of the account or lower "sessions".')],
  [
    [0x06, 0x42, 0x43, 0x54, 0x63],
    final('message', 'invalid_option', 'Correct or remove that field in the SMPP options.'),
  ],
  [[0x07], lasting('message', 'unsupported', 'Change the setting "receipts".')],
  [[0x08, 0x64], passing('recipient', 'provider_error', 'Try again later, and tell the provider if it goes on.')],
  [[0x0a], lasting('message', 'invalid_sender', 'Use a sender that the provider has approved.')],
  [[0x0b], lasting('recipient', 'invalid_recipient', 'Check the number, and that the account covers its country.')],
  [
    [0x0c, 0x11, 0x13, 0x67],
    final('message', 'provider_error', 'Check the message id; the message may already be gone.'),
  ],
  [
    [0x0d],
    lasting('account', 'auth', 'Check the system ID, the password, the allowed IP addresses and the number of binds.'),
  ],
  [[0x0e], lasting('account', 'auth', 'Correct the password.')],
  [[0x0f], lasting('account', 'auth', 'Correct the system ID.')],
  [[0x14], passing('recipient', 'throttled', 'Try again later. If it goes on for every number, lower "rate".')],
  [[0x15], lasting('message', 'invalid_option', 'Correct or empty the setting "serviceType".')],
  [[0x33, 0x34, 0x40, 0x44, 0x55], final('message', 'invalid_recipient', 'Send to each recipient separately.')],
  [[0x45, 0xff], UNEXPLAINED],
  [
    [0x48, 0x49],
    lasting('message', 'invalid_sender', 'Set "sourceTon" and "sourceNpi" to the values the provider names.'),
  ],
  [
    [0x50, 0x51],
    lasting('recipient', 'invalid_recipient', 'Set "destTon" and "destNpi" to the values the provider names.'),
  ],
  [[0x53], lasting('account', 'auth', 'Correct or empty the setting "systemType".')],
  [[0x58], passing('account', 'throttled', 'Set "rate" a little below what the account allows, or lower "window".')],
  [[0x61], lasting('message', 'invalid_option', 'Change the setting "timeFormat", or schedule by the outbox.')],
  [[0x62], lasting('message', 'invalid_option', 'Change the validity, or the setting "timeFormat".')],
  [[0x65, 0x66], lasting('message', 'blocked', 'Ask the provider which rule stopped the message.')],
  [[0xc1, 0xc2, 0xc3, 0xc4], lasting('message', 'invalid_option', 'Check your TLVs and the method for long texts.')],
  [[0xfe], final('recipient', 'absent', 'Send it again later, in the default messaging mode.')],
  [[0x104], lasting('message', 'unsupported', 'Use another encoding, or change the setting "flashCoding".')],
];

const INFOBIP_HANDLING: Record<number, [name: string, Handling]> = {
  0x0c: ['DUPLICATE_MESSAGE_ID', final('message', 'duplicate', 'Do not send it again.')],
  0x22: ['NETWORK_NOT_COVERED', lasting('recipient', 'no_route', 'Ask Infobip to open this network for the account.')],
  0xff: ['NOT_ENOUGH_CREDITS', lasting('account', 'no_credit', 'Top up the Infobip account.')],
  0x4a1: [
    'SYSTEM_ERROR_OR_DISABLED',
    lasting('account', 'provider_error', 'Ask Infobip whether the account is enabled.'),
  ],
};

const JASMIN_HANDLING: Record<number, [description: string, Handling]> = {
  // A filter concerns one message, so this status cannot speak for the whole account.
  0x08: [
    'Jasmin could not charge the account, or one of its filters stopped the message.',
    lasting('recipient', 'no_credit', "Check the balance, the message quota and the account's filters."),
  ],
  0x0b: [
    'Jasmin has no route for the number, or one of its filters bars it.',
    lasting('recipient', 'no_route', "Check the number, and ask the gateway's administrator for a route."),
  ],
  0x0f: [
    'Jasmin does not let the account set the sender, or another field of this message.',
    lasting('message', 'invalid_sender', "Leave the sender empty, or ask the gateway's administrator for the right."),
  ],
  0x45: [
    "Jasmin could not hand the message to its route's connector.",
    passing('recipient', 'no_route', "Try again later, and tell the gateway's administrator if it goes on."),
  ],
};

export const STANDARD_STATUSES: ReadonlyMap<number, StatusMeaning> = new Map(
  codes.commandStatuses.map(({ code, name, description }) => {
    const listed = HANDLING.find(([statuses]) => statuses.includes(code))?.[1] ?? UNEXPLAINED;
    return [code, { name, description, ...listed }];
  }),
);

/** Only those that Infobip gives another meaning than the standard does. */
export const INFOBIP_STATUSES: ReadonlyMap<number, StatusMeaning> = new Map(
  infobipCodes.smppCommandStatuses.flatMap(({ value, description }) => {
    const own = INFOBIP_HANDLING[value];
    return own ? [[value, { name: own[0], description, ...own[1] }]] : [];
  }),
);

const JASMIN_STATUSES: ReadonlyMap<number, StatusMeaning> = new Map(
  codes.commandStatuses.flatMap(({ code, name }) => {
    const own = JASMIN_HANDLING[code];
    return own ? [[code, { name, description: own[0], ...own[1] }]] : [];
  }),
);

const PROFILE_STATUSES = { standard: STANDARD_STATUSES, infobip: INFOBIP_STATUSES, jasmin: JASMIN_STATUSES };

export const UNLISTED_STATUS: StatusMeaning = {
  name: 'UNKNOWN',
  description: "The status is the provider's own.",
  ...lasting('recipient', 'provider_error', "Look it up in the provider's documentation."),
};

export function meaningOf(status: number, profile: Profile): StatusMeaning {
  return PROFILE_STATUSES[profile].get(status) ?? STANDARD_STATUSES.get(status) ?? UNLISTED_STATUS;
}

function explain(status: number, meaning: StatusMeaning): string {
  const name = meaning === UNLISTED_STATUS ? '' : ` ${meaning.name}`;
  return `(${toHexCode(status, 2)}${name}). ${meaning.description} ${meaning.action}`;
}

/** What a submit_sm_resp with this status means for the message. */
export function refusalOf(status: number, profile: Profile): Refused {
  const meaning = meaningOf(status, profile);
  const { scope, code, retry, failover } = meaning;
  return {
    kind: 'refused',
    error: failure(code, `The SMSC refused the message ${explain(status, meaning)}`, {
      providerCode: toHexCode(status, 2),
      ...(retry && { permanent: false }),
    }),
    scope,
    retry,
    failover,
    raw: { command_status: status, ...(profile !== 'standard' && { profile }) },
  };
}

/** Why a query_sm or cancel_sm was refused. The profiles' meanings are those of submits, so they do not apply. */
export function requestFailureOf(status: number, command: string): Failure {
  const meaning = meaningOf(status, 'standard');
  const code = status === STATUS.unknownCommand || status === STATUS.throttled ? meaning.code : 'provider_error';
  return failure(code, `The SMSC refused ${command} ${explain(status, meaning)}`, {
    providerCode: toHexCode(status, 2),
  });
}

export function bindFailureOf(status: number, host: string): Failure {
  const meaning = meaningOf(status, 'standard');
  return failure(meaning.retry ? 'unreachable' : 'auth', `${host} refused the bind ${explain(status, meaning)}`, {
    providerCode: toHexCode(status, 2),
  });
}
