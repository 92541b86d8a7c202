import type { ErrorCode } from '../../common/errors';
import { failed, type Meaning, refusal } from '../common/meaning';

/** Jasmin's error texts. They are told apart by wording, since one HTTP status covers several. */

const ASK_ADMIN = "Ask the gateway's administrator";
const CHECK_GATEWAY = 'Check that the URL leads to a Jasmin HTTP API and that no proxy alters the request.';
const NOT_QUEUED = 'Jasmin charged for the message but could not queue it.';
const CHECK_LOGIN = "Check the provider node's username and password.";

const malformed = (name: string, description: string): Meaning =>
  refusal(name, 'provider_error', 'failover', description, CHECK_GATEWAY);

const denied = (name: string, error: ErrorCode, what: string, remedy: string): Meaning =>
  refusal(name, error, 'failover', `The Jasmin account may not ${what}.`, `${remedy}, or ask for the permission.`);

const filtered = (name: string, error: ErrorCode, what: string): Meaning =>
  refusal(
    name,
    error,
    'failover',
    `A filter on the Jasmin account refuses this ${what}.`,
    `${ASK_ADMIN} what it allows.`,
  );

const invalid = (name: string, error: ErrorCode, what: string, action: string): Meaning =>
  refusal(name, error, error === 'invalid_recipient' ? 'none' : 'failover', `Jasmin cannot read ${what}.`, action);

/** These hit one connector, or the messages that one filter picks. Other routes may be working. */
const outage = (name: string, description: string): Meaning => ({
  ...refusal(name, 'unreachable', 'retry', description, `${ASK_ADMIN} if it lasts.`),
  scope: 'recipient',
});

/** The first that fits counts. */
const TEXTS: readonly [RegExp, Meaning][] = [
  [/^Mandatory arguments not found/i, malformed('NO_ARGUMENTS', 'The request reached Jasmin empty.')],
  [/^Mandatory argument \[/i, malformed('MISSING_ARGUMENT', 'The request reached Jasmin without a required field.')],
  [/^content or hex-content not present/i, malformed('NO_CONTENT', 'The request reached Jasmin without a text.')],
  [/^content and hex-content cannot be used both/i, malformed('TWO_CONTENTS', 'The request held the text twice.')],
  [/^Invalid hex-content data/i, malformed('INVALID_HEX_CONTENT', 'Jasmin cannot read the bytes of the text.')],
  [
    /^Argument \[[^\]]*\] is unknown/i,
    refusal(
      'UNKNOWN_ARGUMENT',
      'unsupported',
      'failover',
      'This version of Jasmin does not know a parameter.',
      'Leave that option out; for hex-content, turn it off in the provider node.',
    ),
  ],
  [
    /^Argument \[(username|password)\] has an invalid value/i,
    invalid('INVALID_CREDENTIALS', 'auth', 'the username or password, which may have 16 characters', CHECK_LOGIN),
  ],
  [
    /^Argument \[to\] has an invalid value/i,
    invalid('INVALID_RECIPIENT', 'invalid_recipient', 'the number', 'Write it like +573000000001.'),
  ],
  [
    /^Argument \[from\] has an invalid value/i,
    invalid('INVALID_SENDER', 'invalid_sender', 'the sender', 'Use the sender that the account was given.'),
  ],
  [/^Argument \[/i, invalid('INVALID_ARGUMENT', 'invalid_option', 'a parameter', 'Correct it or leave it out.')],

  [/\(Cannot send MT messages/i, denied('SENDING_DENIED', 'auth', 'send messages', 'Use another account')],
  [/\(Cannot check balance/i, denied('BALANCE_DENIED', 'auth', 'read its balance', 'Do without')],
  [/\(Cannot check rate/i, denied('RATE_DENIED', 'auth', 'read its rates', 'Do without')],
  [/\(Long content not/i, denied('LONG_CONTENT_DENIED', 'too_long', 'send more than one part', 'Shorten the text')],
  [
    /\(Setting dlr (level|method) not/i,
    denied('RECEIPTS_DENIED', 'unsupported', 'ask for receipts', "Set the provider node's receipts to none"),
  ],
  [/\(Setting source address not/i, denied('SENDER_DENIED', 'invalid_sender', 'set a sender', 'Leave it empty')],
  [/\(Setting priority not/i, denied('PRIORITY_DENIED', 'unsupported', 'set a priority', 'Leave it out')],
  [/\(Setting validity period not/i, denied('VALIDITY_DENIED', 'unsupported', 'set a validity', 'Leave it out')],
  [
    /\(Setting hex content not/i,
    denied('HEX_CONTENT_DENIED', 'unsupported', 'use hex-content', 'Turn hex-content off in the provider node'),
  ],
  [
    /\(Setting schedule delivery time not/i,
    denied('SCHEDULING_DENIED', 'unsupported', 'schedule messages', 'Set scheduleBy to outbox'),
  ],
  [
    /^Authorization failed/i,
    // It does not say what was denied, which may be an option that only this message has.
    {
      ...denied('AUTHORIZATION_FAILED', 'auth', 'do this', 'Try without a sender, receipts and options'),
      scope: 'message',
    },
  ],

  [/\(destination_address filter mismatch/i, filtered('RECIPIENT_FILTERED', 'no_route', 'recipient')],
  [/\(source_address filter mismatch/i, filtered('SENDER_FILTERED', 'invalid_sender', 'sender')],
  [/\((priority|validity_period) filter mismatch/i, filtered('OPTION_FILTERED', 'invalid_option', 'option')],
  [/\(content filter mismatch/i, filtered('CONTENT_FILTERED', 'blocked', 'text')],
  [/^Value filter failed/i, filtered('VALUE_FILTERED', 'blocked', 'message')],

  [
    /^Authentication failure/i,
    refusal('AUTHENTICATION_FAILURE', 'auth', 'failover', 'Jasmin refused the login.', CHECK_LOGIN),
  ],
  [
    /^Cannot charge submit_sm/i,
    refusal(
      'CANNOT_CHARGE',
      'no_credit',
      'failover',
      "The Jasmin account's balance or quota is used up.",
      'Top it up.',
    ),
  ],
  [
    /^User throughput exceeded/i,
    refusal(
      'THROUGHPUT_EXCEEDED',
      'throttled',
      'retry',
      'Messages came faster than the Jasmin account allows.',
      "Set the provider node's rate to the account's throughput.",
    ),
  ],
  [
    /^No route found/i,
    refusal('NO_ROUTE', 'no_route', 'failover', 'Jasmin has no route for this message.', `${ASK_ADMIN} to add one.`),
  ],
  [/^Failover route has no bound connectors/i, outage('NO_BOUND_CONNECTOR', "Jasmin's links for this route are down.")],
  [/^Cannot send submit_sm/i, { ...outage('QUEUE_DOWN', NOT_QUEUED), billed: true }],
  [
    /^(\[Failure instance|<twisted\.python\.failure|Traceback)/i,
    { ...outage('BROKER_DOWN', NOT_QUEUED), scope: 'account', billed: true },
  ],
  [/^InterceptorPB not (set|connected)/i, outage('INTERCEPTOR_DOWN', "Jasmin's interceptor is not running.")],
  [
    /^Failed running interception script/i,
    refusal(
      'INTERCEPTOR_FAILED',
      'provider_error',
      'failover',
      'A script in Jasmin failed.',
      `${ASK_ADMIN} to mend it.`,
    ),
  ],
  [
    /^Interception specific error code/i,
    refusal('INTERCEPTED', 'blocked', 'failover', 'A script in Jasmin refused the message.', `${ASK_ADMIN} why.`),
  ],
  [
    /^Unknown error/i,
    failed(
      'UNKNOWN_ERROR',
      'unknown',
      'provider_error',
      'Jasmin failed part-way, so the message may have been sent.',
      `${ASK_ADMIN} to look at its log.`,
    ),
  ],
];

export const ERRORS: readonly Meaning[] = TEXTS.map(([, meaning]) => meaning);

export function meaningOfError(text: string): Meaning | undefined {
  return TEXTS.find(([pattern]) => pattern.test(text.trim()))?.[1];
}

/**
 * `Success "<id>"` or `Error "<text>"`. Quotes inside the text are not escaped. Jasmin also answers
 * `Success` with whatever its queue gave in place of an id, such as a traceback, and that is an error.
 */
export function readVerdict(body: string): { success: string } | { error: string } | undefined {
  const [, word, text = ''] = /^(Success|Error) "(.*)"$/s.exec(body.trim()) ?? [];
  if (!word) return undefined;
  const isId = /^[\w.:-]{1,128}$/.test(text) && !/^(None|False)$/.test(text);
  return word === 'Success' && isId ? { success: text } : { error: text };
}
