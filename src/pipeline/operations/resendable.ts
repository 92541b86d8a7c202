import type { SmsRecord } from '../../message/record';

const BEYOND_RESEND = ['invalid_recipient', 'invalid_sender', 'invalid_text', 'invalid_option', 'too_long'];

/** Why a message cannot be sent again by hand, if it cannot. */
export function whyNotResend({ final, status, parts, error }: SmsRecord, isAlarm: boolean): string | undefined {
  if (!final) return `The message is still ${status}. Wait for its outcome, or cancel it first.`;
  if (parts === 0 || BEYOND_RESEND.includes(error?.code ?? ''))
    return `It would fail the same way again. ${error?.message}`;
  return isAlarm ? "An alarm's text is not sent again by hand. Raise the alarm again instead." : undefined;
}
