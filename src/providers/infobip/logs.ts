import { failure, quote, SmsError } from '../../common/errors';
import { objectOf, stringOf } from '../../common/values';
import type { Report } from '../../sms/events';
import type { SentMessage } from '../adapter';
import { get, type InfobipClient, isNotFound } from './client';
import { LARGEST_PAGE, type Search } from './filters';
import { bestReport, remoteIdOf } from './history';
import { paramsOf } from './params';
import { readEntries, reportOf } from './pushes';
import { bulkIdOf } from './requests';
import { type Dialect, type Fields, pathOf, resultsOf } from './wire';

/** Well inside the 120 log requests that Infobip allows a minute. */
const MOST_PAGES = 20;
/** The logs cover 48 hours. */
const REMEMBERED_MS = 47 * 3_600_000;

const FAILED_BULK = failure('provider_error', 'Infobip reports that the scheduled send failed. Send it again.', {
  providerCode: 'FAILED',
});

interface Findings {
  reports: Report[];
  /** Every entry that fits the search was read. */
  complete: boolean;
}

/** Searches the logs, and finds out what became of messages. */
export class Logs {
  constructor(
    private readonly api: Dialect['api'],
    private readonly client: InfobipClient,
    private readonly passOver: (entry: unknown) => void,
  ) {}

  async search({ query, limit }: Search): Promise<Findings> {
    const paging = { limit: Math.min(limit, LARGEST_PAGE), useCursor: this.api === 'v3' ? 'true' : undefined };
    const entries: unknown[] = [];
    let cursor: string | undefined;
    let ended = false;
    for (let pages = 0; pages < MOST_PAGES; pages++) {
      const request = get(pathOf(this.api, 'logs'), { ...query, ...paging, cursor });
      const [found, next] = await this.client.ask(request, pageOf);
      entries.push(...found.slice(0, limit - entries.length));
      ended = !next || found.length === 0;
      if (ended || next === cursor || entries.length >= limit) break;
      cursor = next;
    }
    const reports = readEntries(entries, reportOf, this.passOver);
    return { reports, complete: ended && entries.length < limit && reports.length === entries.length };
  }

  searchIds(remoteIds: readonly string[]): Promise<Findings> {
    return this.search({ query: { messageId: remoteIds.join(',') }, limit: LARGEST_PAGE });
  }

  /** A message in doubt that is not found is sent again, so this rejects wherever a miss would prove nothing. */
  async locate(messages: readonly SentMessage[]): Promise<Report[]> {
    const bulks = await this.bulksOf(messages);
    const located = messages.flatMap(({ id }) => (bulks.has(id) ? [bulkReport(id, bulks.get(id))] : []));
    const rest = messages.filter(({ id }) => !bulks.has(id));
    if (rest.length === 0) return located;
    const { reports, complete } = await this.searchIds(rest.map(remoteIdOf));
    for (const message of rest) {
      const report = bestReport(remoteIdOf(message), reports);
      if (report) {
        located.push({ ...report, id: message.id });
        continue;
      }
      const gap = complete ? gapFor(message, bulks) : 'their answer was cut short, or cannot all be read';
      if (gap) throw new SmsError('provider_error', `Infobip's logs cannot tell of ${quote(message.id)}: ${gap}.`);
    }
    return located;
  }

  /** The states of the bulks that Infobip holds, of those that the messages in doubt were scheduled in. */
  private async bulksOf(messages: readonly SentMessage[]): Promise<Map<string, string>> {
    const states = new Map<string, string>();
    for (const bulkId of new Set(messages.filter(isInDoubt).flatMap((message) => scheduledBulkOf(message) ?? []))) {
      const answer = await this.client.request(get('/sms/1/bulks/status', { bulkId }));
      if (!isNotFound(answer)) states.set(bulkId, this.client.read(answer, stateOf));
    }
    return states;
  }
}

function isInDoubt({ providerIds }: SentMessage): boolean {
  return providerIds.length === 0;
}

function scheduledBulkOf(message: SentMessage): string | undefined {
  return message.sendAt === undefined ? undefined : bulkIdOf(message);
}

/** Why the logs may lack a message in doubt although Infobip took it. */
function gapFor(message: SentMessage, bulks: ReadonlyMap<string, string>): string | undefined {
  if (!isInDoubt(message)) return undefined;
  const { endpoint = 'advanced' } = paramsOf(message);
  if (endpoint !== 'advanced') return `the "${endpoint}" endpoint carries no id`;
  if (Date.now() - (message.attemptedAt ?? Infinity) > REMEMBERED_MS) return 'they cover only 48 hours';
  const bulkId = scheduledBulkOf(message);
  return bulkId && bulks.has(bulkId) ? `it may be waiting in the bulk ${quote(bulkId)}` : undefined;
}

/** For a message that is a bulk of its own, named by its id. */
function bulkReport(id: string, state: string | undefined): Report {
  const report = { type: 'report', id, providerId: id, raw: { bulkId: id, status: state } } as const;
  if (state === 'FAILED') return { ...report, status: 'rejected', error: FAILED_BULK };
  return { ...report, status: state === 'CANCELED' ? 'cancelled' : 'accepted' };
}

function stateOf({ status }: Fields): string {
  const state = stringOf(status);
  if (!state) throw new SmsError('provider_error', 'The body has no state of the bulk.');
  return state;
}

function pageOf(answer: Fields): [entries: unknown[], nextCursor: string | undefined] {
  return [resultsOf(answer), stringOf(objectOf(answer.cursor).nextCursor)];
}
