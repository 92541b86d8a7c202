import { type ErrorCode, failure, type Failure } from '../../../message/errors';
import { type Refused, usualScopeOf } from '../../../message/outcome';
import infobipCodes from '../../infobip/codes.json';
import codes from '../codes.json';
import type { SmppSettings } from '../definition';
import { toHexCode } from '../wire/protocol';

type Profile = SmppSettings['profile'];

interface Handling {
  code: ErrorCode;
  action: string;
  retry: boolean;
  failover: boolean;
}

export interface StatusMeaning extends Handling {
  name: string;
  description: string;
}

const passing = (code: ErrorCode, action: string): Handling => ({ code, action, retry: true, failover: true });
const ofAccount = (code: ErrorCode, action: string): Handling => ({ code, action, retry: false, failover: true });
const ofMessage = (code: ErrorCode, action: string): Handling => ({ code, action, retry: false, failover: false });

const UNEXPLAINED = ofAccount('provider_error', 'Ask the provider why; an empty balance is a common cause.');

const HANDLING: [statuses: number[], Handling][] = [
  [[0x00], ofMessage('provider_error', 'Wait for the delivery receipt.')],
  [[0x01], ofMessage('too_long', 'Shorten the text, or choose another method for long texts.')],
  [[0x02, 0xc0], ofAccount('provider_error', 'Check that the server speaks SMPP 3.4, and any TLVs you added.')],
  [[0x03], ofAccount('unsupported', 'Ask the provider which commands and bind types the account may use.')],
  [[0x04], passing('unreachable', 'If it goes on after a rebind, check the bind mode.')],
  [[0x05], passing('unreachable', 'If it goes on, close other clients of the account or lower "sessions".')],
  [[0x06, 0x42, 0x43, 0x54, 0x63], ofMessage('invalid_option', 'Correct or remove that field in the SMPP options.')],
  [[0x07], ofAccount('unsupported', 'Change the setting "receipts".')],
  [[0x08, 0x64], passing('provider_error', 'Try again later, and tell the provider if it goes on.')],
  [[0x0a], ofAccount('invalid_sender', 'Use a sender that the provider has approved.')],
  [[0x0b], ofMessage('invalid_recipient', 'Check the number, and that the account covers its country.')],
  [[0x0c, 0x11, 0x13, 0x67], ofMessage('provider_error', 'Check the message id; the message may already be gone.')],
  [[0x0d], ofAccount('auth', 'Check the system ID, the password, the allowed IP addresses and the number of binds.')],
  [[0x0e], ofAccount('auth', 'Correct the password.')],
  [[0x0f], ofAccount('auth', 'Correct the system ID.')],
  [[0x14, 0x58], passing('throttled', 'Set "rate" to what the account allows, or lower "window".')],
  [[0x15], ofAccount('invalid_option', 'Correct or empty the setting "serviceType".')],
  [[0x33, 0x34, 0x40, 0x44, 0x55], ofMessage('invalid_recipient', 'Send to each recipient separately.')],
  [[0x45, 0xff], UNEXPLAINED],
  [[0x48, 0x49], ofAccount('invalid_sender', 'Set "sourceTon" and "sourceNpi" to the values the provider names.')],
  [[0x50, 0x51], ofAccount('invalid_recipient', 'Set "destTon" and "destNpi" to the values the provider names.')],
  [[0x53], ofAccount('auth', 'Correct or empty the setting "systemType".')],
  [[0x61], ofAccount('invalid_option', 'Change the setting "timeFormat", or schedule by the outbox.')],
  [[0x62], ofAccount('invalid_option', 'Change the validity, or the setting "timeFormat".')],
  [[0x65, 0x66], ofAccount('blocked', 'Ask the provider which rule stopped the message.')],
  [[0xc1, 0xc2, 0xc3, 0xc4], ofAccount('invalid_option', 'Check your TLVs and the method for long texts.')],
  [[0xfe], ofMessage('absent', 'Send it again later, in the default messaging mode.')],
  [[0x104], ofAccount('unsupported', 'Use another encoding, or change the setting "flashCoding".')],
];

const INFOBIP_HANDLING: Record<number, [name: string, Handling]> = {
  0x0c: ['DUPLICATE_MESSAGE_ID', ofMessage('duplicate', 'Do not send it again.')],
  0x22: ['NETWORK_NOT_COVERED', ofAccount('no_route', 'Ask Infobip to open this network for the account.')],
  0xff: ['NOT_ENOUGH_CREDITS', ofAccount('no_credit', 'Top up the Infobip account.')],
  0x4a1: ['SYSTEM_ERROR_OR_DISABLED', ofAccount('provider_error', 'Ask Infobip whether the account is enabled.')],
};

export const STANDARD_STATUSES: ReadonlyMap<number, StatusMeaning> = new Map(
  codes.commandStatuses.map(({ code, name, description }) => {
    const handling = HANDLING.find(([statuses]) => statuses.includes(code))?.[1] ?? UNEXPLAINED;
    return [code, { name, description, ...handling }];
  }),
);

/** Only those that Infobip gives another meaning than the standard does. */
export const INFOBIP_STATUSES: ReadonlyMap<number, StatusMeaning> = new Map(
  infobipCodes.smppCommandStatuses.flatMap(({ value, description }) => {
    const own = INFOBIP_HANDLING[value];
    return own ? [[value, { name: own[0], description, ...own[1] }]] : [];
  }),
);

export const UNLISTED_STATUS: StatusMeaning = {
  name: 'UNKNOWN',
  description: "The status is the provider's own.",
  ...ofAccount('provider_error', "Look it up in the provider's documentation."),
};

export function meaningOf(status: number, profile: Profile): StatusMeaning {
  const own = profile === 'infobip' ? INFOBIP_STATUSES.get(status) : undefined;
  return own ?? STANDARD_STATUSES.get(status) ?? UNLISTED_STATUS;
}

function explain(status: number, meaning: StatusMeaning): string {
  const name = meaning === UNLISTED_STATUS ? '' : ` ${meaning.name}`;
  return `(${toHexCode(status, 2)}${name}). ${meaning.description} ${meaning.action}`;
}

/** What a submit_sm_resp with this status means for the message. */
export function refusalOf(status: number, profile: Profile): Refused {
  const meaning = meaningOf(status, profile);
  const { code, retry, failover } = meaning;
  return {
    kind: 'refused',
    error: failure(code, `The SMSC refused the message ${explain(status, meaning)}`, {
      providerCode: toHexCode(status, 2),
      ...(retry && { permanent: false }),
    }),
    scope: usualScopeOf(code),
    retry,
    failover,
    raw: { command_status: status, ...(profile !== 'standard' && { profile }) },
  };
}

export function bindFailureOf(status: number, host: string): Failure {
  const meaning = meaningOf(status, 'standard');
  return failure(meaning.retry ? 'unreachable' : 'auth', `${host} refused the bind ${explain(status, meaning)}`, {
    providerCode: toHexCode(status, 2),
  });
}
