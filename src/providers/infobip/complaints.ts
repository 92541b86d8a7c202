import { type ErrorCode, failure } from '../../common/errors';
import { isPlainObject, listOf, objectOf, stringOf } from '../../common/values';
import { type Refused, usualScopeOf } from '../../sms/outcome';
import { failsOver } from './meanings';
import type { Run } from './requests';
import { type Fields, itemsOf, readDocument } from './wire';

/** The body of an HTTP error, in either generation's shape. */
export interface Complaint {
  summary: string;
  violations: Violation[];
}

interface Violation {
  path: string;
  text: string;
}

const MESSAGE_PATH = /\bmessages\[(\d+)\](?:\.(?:destinations|to)\[(\d+)\])?/;
const REQUEST_PATH = /^(options|bulkId|tracking)\b/;

const FIELD_CODES: [RegExp, ErrorCode][] = [
  [/(delivery\.url|notifyUrl)$/, 'provider_error'],
  [/\]\.(to(\[\d+\])?|destinations(\[\d+\])?)$/, 'invalid_recipient'],
  [/\]\.(sender|from)$/, 'invalid_sender'],
  [/\.(content|text|hex)$/, 'invalid_text'],
];

/** For a message that only shared a request with a faulty one. It was not tried, and goes again at once. */
export const BYSTANDER: Refused = {
  kind: 'refused',
  error: failure('provider_error', 'Infobip refused a batch that this message was in. It is sent again.'),
  scope: 'message',
  retry: true,
  failover: false,
  unwritten: true,
  retryAfterMs: 0,
};

/** Undefined when the body is not Infobip's, as from a proxy. */
export function complaintOf(body: string): Complaint | undefined {
  let document: Fields;
  try {
    document = readDocument(body);
  } catch {
    return undefined;
  }
  const legacy = objectOf(objectOf(document.requestError).serviceException);
  const code = stringOf(document.errorCode ?? legacy.messageId);
  // Gateways have an `errorCode` too, but not of this form.
  if (!code || (document.errorCode !== undefined && !/^E\d+/.test(code))) return undefined;
  const violations = [
    ...itemsOf(document, 'violations')
      .map(objectOf)
      .map(({ property, violation }) => ({ path: stringOf(property) ?? '', text: stringOf(violation) ?? '' })),
    ...legacyViolationsOf(legacy.validationErrors),
  ];
  return { summary: stringOf(document.description ?? legacy.text) ?? code, violations };
}

/** As a rule texts by field, but at times only text. */
function legacyViolationsOf(errors: unknown): Violation[] {
  const byField = isPlainObject(errors) ? Object.entries(errors) : listOf(errors).map((text) => ['', text] as const);
  return byField.map(([path, texts]) => ({ path, text: listOf(texts).map(stringOf).join(', ') }));
}

export function wordingOf({ summary, violations }: Complaint): string {
  return violations.length === 0 ? summary : `${summary.replace(/\.$/, '')} (${listed(violations)})`;
}

function listed(violations: readonly Violation[]): string {
  return violations.map(({ path, text }) => `${path} ${text}`.trim()).join('; ');
}

/** Shares out a 400 answer among the messages that its violations name. Undefined when they name none. */
export function blame(runs: readonly Run[], violations: readonly Violation[]): Refused[] | undefined {
  const located = violations.map((violation) => {
    const [, run, place] = MESSAGE_PATH.exec(violation.path) ?? [];
    return { ...violation, everyone: REQUEST_PATH.test(violation.path), run, place };
  });
  const outcomes = runs.flatMap((messages, runIndex) =>
    messages.map((_, index) => {
      const own = located.filter(
        ({ everyone, run, place }) => everyone || (Number(run) === runIndex && Number(place ?? index) === index),
      );
      return own.length > 0 ? refusalFor(own) : BYSTANDER;
    }),
  );
  return outcomes.some((outcome) => outcome !== BYSTANDER) ? outcomes : undefined;
}

function refusalFor(violations: readonly Violation[]): Refused {
  const code = FIELD_CODES.find(([field]) => violations.some(({ path }) => field.test(path)))?.[1] ?? 'invalid_option';
  const message = `Infobip refused the message: ${listed(violations.slice(0, 5))}. Correct it and send again.`;
  const error = failure(code, message, { providerCode: '400', permanent: true });
  return { kind: 'refused', error, scope: usualScopeOf(code), retry: false, failover: failsOver(code) };
}
