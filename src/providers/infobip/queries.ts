import { quote, SmsError } from '../../message/errors';
import type { Report } from '../../message/events';
import { withoutPlus } from '../../message/phone';
import type { LookupResult, Query, QueryParams, SentMessage } from '../adapter';
import type { HttpRequest } from '../common/http';
import { compact, numberOf, objectOf, stringOf } from '../common/values';
import { lookupResultsOf } from './answers';
import type { InfobipClient } from './client';
import { inboxSearch, LARGEST_PAGE, logSearch, MOST_PAGED_LOGS, type Search, word } from './filters';
import { bestReport, inboxRecordOf, logRecordOf, remoteIdOf } from './history';
import { inboundOf, readEntries, reportOf } from './pushes';
import { refuse } from './rules';
import { type Dialect, type Fields, pathOf, resultsOf, timeOf, writeDocument } from './wire';

/** Well inside the 120 log requests that Infobip allows a minute. */
const MOST_PAGES = 20;
const MOST_LOOKUPS = 1000;

const get = (path: string, query?: HttpRequest['query']): HttpRequest => ({ method: 'GET', path, query });

const unknownBulk = (bulkId: string): string =>
  `Infobip holds no scheduled send ${quote(bulkId)}. Check the id, and that Infobip was to do the waiting.`;

/** Every call but sending and pulling. None of them consumes pull-once data. */
export class Queries {
  readonly actions: Record<string, Query> = {
    balance: () => this.client.ask(get('/account/1/balance'), balanceOf),
    status: (params, message) => this.status(params, message),
    logs: (params, message) => this.logs(message ? { ...params, id: remoteIdOf(message) } : params),
    inbox: (params) => this.inbox(params),
    conversion: (params, message) => this.conversion(params, message),
  };

  constructor(
    private readonly dialect: Dialect,
    private readonly client: InfobipClient,
    private readonly passOver: (entry: unknown) => void,
  ) {}

  async locate(messages: readonly SentMessage[]): Promise<Report[]> {
    if (messages.length === 0) return [];
    const reports = await this.search({
      query: { messageId: messages.map(remoteIdOf).join(',') },
      limit: LARGEST_PAGE,
    });
    return messages.flatMap((message) => {
      const report = bestReport(remoteIdOf(message), reports);
      return report ? [{ ...report, id: message.id }] : [];
    });
  }

  async lookup(numbers: readonly string[]): Promise<LookupResult[]> {
    const results: LookupResult[] = [];
    for (let start = 0; start < numbers.length; start += MOST_LOOKUPS) {
      const chunk = numbers.slice(start, start + MOST_LOOKUPS);
      const body = writeDocument(this.dialect, 'NcQueryRequest', { to: [...new Set(chunk)].map(withoutPlus) });
      const request: HttpRequest = { method: 'POST', path: '/number/1/query', body };
      results.push(...(await this.client.ask(request, (answer) => lookupResultsOf(chunk, answer))));
    }
    return results;
  }

  async cancel(message: Partial<SentMessage>, params: QueryParams): Promise<void> {
    const shared = message.params?.bulkId;
    if (shared !== undefined && params.bulkId !== shared) {
      const why = `The message is in the bulk ${quote(shared)}, and Infobip cancels only whole bulks.`;
      throw new SmsError('unsupported', `${why} To cancel all of it, give that bulkId.`);
    }
    const bulkId = word(params.bulkId ?? message.id ?? params.id ?? params.providerId ?? params.messageId, 'id');
    if (shared === undefined && message.providerIds && bulkId !== message.id) {
      refuse('bulkId', `is ${quote(bulkId)}, and the message is not in that bulk. Give only one of the two`);
    }
    const body = writeDocument(this.dialect, 'UpdateStatusRequest', { status: 'CANCELED' });
    const request: HttpRequest = { method: 'PUT', path: '/sms/1/bulks/status', query: { bulkId }, body };
    const state = await this.client.ask(request, ({ status }) => stringOf(status), unknownBulk(bulkId));
    if (state !== 'CANCELED') {
      throw new SmsError('provider_error', `Infobip did not cancel the send, whose state is ${quote(state)}.`);
    }
  }

  async bulkMembers(params: QueryParams): Promise<string[]> {
    const bulkId = stringOf(params.bulkId);
    const reports = bulkId ? await this.search({ query: { bulkId }, limit: MOST_PAGED_LOGS }) : [];
    return reports.flatMap(({ id }) => id ?? []);
  }

  private async status(params: QueryParams, message?: SentMessage): Promise<unknown> {
    if (!message && params.bulkId !== undefined) return this.bulk(word(params.bulkId, 'bulkId'));
    const remoteId = messageIdOf(params, message);
    const [report] = await this.locate([message ?? { id: remoteId, to: '', text: '', providerIds: [] }]);
    if (report) return logRecordOf(report);
    const why = `Infobip's logs hold no message ${quote(remoteId)}. Check the id; the logs cover 48 hours.`;
    throw new SmsError('provider_error', why);
  }

  private async bulk(bulkId: string): Promise<unknown> {
    const ask = (path: string): Promise<Fields> =>
      this.client.ask(get(path, { bulkId }), (answer) => answer, unknownBulk(bulkId));
    const [{ status }, { sendAt }] = await Promise.all([ask('/sms/1/bulks/status'), ask('/sms/1/bulks')]);
    return compact({ bulkId, status: stringOf(status), sendAt: timeOf(sendAt) });
  }

  private async logs(params: QueryParams): Promise<unknown> {
    return (await this.search(logSearch(this.dialect.api, params))).map(logRecordOf);
  }

  private async search({ query, limit }: Search): Promise<Report[]> {
    const { api } = this.dialect;
    const paging = { limit: Math.min(limit, LARGEST_PAGE), useCursor: api === 'v3' ? 'true' : undefined };
    const entries: unknown[] = [];
    let cursor: string | undefined;
    for (let pages = 0; pages < MOST_PAGES; pages++) {
      const request = get(pathOf(api, 'logs'), { ...query, ...paging, cursor });
      const [found, next] = await this.client.ask(request, pageOf);
      entries.push(...found.slice(0, limit - entries.length));
      if (!next || next === cursor || found.length === 0 || entries.length >= limit) break;
      cursor = next;
    }
    return readEntries(entries, reportOf, this.passOver);
  }

  private async inbox(params: QueryParams): Promise<unknown> {
    const { query, limit } = inboxSearch(params);
    const retired = 'Infobip does not offer the inbox history to this account. Receive replies with an SMS in node.';
    const entries = await this.client.ask(get('/sms/1/inbox/logs', { ...query, limit }), resultsOf, retired);
    return readEntries(entries, inboundOf, this.passOver).map(inboxRecordOf);
  }

  private async conversion(params: QueryParams, message?: SentMessage): Promise<unknown> {
    const id = messageIdOf(params, message);
    // Dots alone would climb the URL's path.
    if (!/^(?!\.+$)[\x21-\x7e]+$/.test(id)) refuse('id', `must be a message's id, not ${quote(id)}`);
    const request: HttpRequest = { method: 'POST', path: `/ct/1/log/end/${encodeURIComponent(id)}` };
    return this.client.ask(request, ({ processKey }) => compact({ processKey: stringOf(processKey) }));
  }
}

function messageIdOf(params: QueryParams, message?: SentMessage): string {
  return message ? remoteIdOf(message) : word(params.id ?? params.providerId ?? params.messageId, 'id');
}

function pageOf(answer: Fields): [entries: unknown[], nextCursor: string | undefined] {
  return [resultsOf(answer), stringOf(objectOf(answer.cursor).nextCursor)];
}

function balanceOf({ balance, currency }: Fields): unknown {
  const amount = numberOf(balance);
  if (amount === undefined) throw new SmsError('provider_error', 'The body has no balance.');
  return [compact({ amount, unit: stringOf(currency) })];
}
