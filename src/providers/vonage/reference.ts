import type { Outbound } from '../adapter';
import { stringOf } from '../common/values';

/**
 * A report that names our id speaks for the whole message, but the SMS API reports each part on its own.
 * So a long message's reference is marked, and its reports are matched by the ids of the parts alone.
 */
export function smsReferenceOf({ id, parts }: Outbound): string {
  return parts > 1 ? `${id}-${parts}-parts` : id;
}

/** Our id, if the report with this reference is about a whole message. */
export function idIn(reference: unknown): string | undefined {
  const text = stringOf(reference);
  return text?.endsWith('-parts') ? undefined : text;
}
