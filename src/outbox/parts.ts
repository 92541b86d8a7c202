import type { Failure } from '../common/errors';
import { isDefinite, type Status } from '../sms/status';
import type { MessageState } from './message';

/** The form in which provider ids are stored and compared: no case, no leading zeros, safe in any SQL text column. */
export function refOf(providerId: string): string {
  if (/^[1-9a-z][0-9a-z-]{0,79}$/.test(providerId)) return providerId;
  return providerId
    .trim()
    .toLowerCase()
    .replace(/^0+(?=.)/, '')
    .slice(0, 200)
    .replace(/[^!-~]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}

/** One verdict for a long message: failed if any part failed, delivered once all are. Undefined while it is open. */
export function verdictOfParts({
  ids,
  verdicts,
  oneReport,
}: MessageState): { status: Status; error?: Failure } | undefined {
  if (!ids || !verdicts) return undefined;
  const reported = verdicts.filter((verdict) => verdict !== null);
  // No report can name a part that was accepted without an id.
  const expected = oneReport ? 1 : Math.max(1, ids.filter((id) => id !== '').length);
  const failed = reported.find(({ status }) => isDefinite(status) && status !== 'delivered');
  if (failed || reported.length < expected) return failed;
  return reported.find(({ status }) => status === 'unknown') ?? { status: 'delivered' };
}
