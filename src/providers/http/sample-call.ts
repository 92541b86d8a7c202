import { isId } from '../../common/id';
import { compact } from '../../common/values';
import type { PushRequest } from '../adapter';
import { readReference } from '../common/reference';
import type { Endpoint } from '../definition';
import { parseAnswerRules } from './answer-rules';
import type { ParsedSettings } from './parsed-settings';
import type { Finding } from './preview-shape';
import { readCall, type Reading } from './pushes';

/** An address or a query that somebody pasted, perhaps with its method before it. A body may follow on the next line. */
const ADDRESS = /^(?:(?:GET|POST) +)?(?:https?:\/\/|\/|(?=\?))[^\s?]*(?:\?(\S*))?(?: +HTTP\/[\d.]+)?\s*/i;

/** What a webhook would read from a call that was pasted into the form. */
export function tryCall(parsed: ParsedSettings, endpoint: Endpoint, pasted: string): Finding[] {
  const [address = '', query = ''] = ADDRESS.exec(pasted.trim()) ?? [];
  const body = Buffer.from(pasted.trim().slice(address.length));
  const request: PushRequest = { endpoint, method: 'POST', query, headers: {}, contentType: '', body };
  const { reports, inbound } = parsed.pushes;
  // A sample must not count as a delivered part of a real message.
  const uncounted = reports && { ...reports, places: { ...reports.places, part: undefined } };
  try {
    return readCall(request, { reports: uncounted, inbound }, (text) => text).map((read) => findingOf(read, parsed));
  } catch {
    return [{ passedOver: { key: 'unreadable' } }];
  }
}

function findingOf(reading: Reading, { settings }: ParsedSettings): Finding {
  if ('passedOver' in reading) return reading;
  if (reading.type === 'inbound') {
    const { type, from, to, text } = reading;
    return { type, found: compact({ from, to, text }) };
  }
  const { type, status, id, providerId } = reading;
  const read = { type, status, found: compact({ id, providerId }) };
  if (id && isId(readReference(id).id)) return { ...read, id, match: 'byOurId' };
  if (!providerId) return { ...read, id: id ?? '', match: 'notOurId' };
  return { ...read, id: providerId, match: parseAnswerRules(settings).places.id ? 'byTheirId' : 'noAnswerId' };
}
