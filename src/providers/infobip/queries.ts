import { quote, SmsError } from '../../common/errors';
import { compact, numberOf, stringOf } from '../../common/values';
import { withoutPlus } from '../../sms/phone';
import type { AdapterContext, LookupResult, Query, QueryParams, SentMessage } from '../adapter';
import type { HttpRequest } from '../common/http';
import { lookupResultsOf } from './answers';
import { get, type InfobipClient, isNotFound } from './client';
import { inboxSearch, logSearch, MOST_PAGED_LOGS, reportSearch, word } from './filters';
import { bestReport, inboxRecordOf, logRecordOf, remoteIdOf } from './history';
import type { Logs } from './logs';
import { inboundOf, readEntries, reportOf } from './pushes';
import { refuse } from './rules';
import { type Dialect, type Fields, pathOf, resultsOf, timeOf, writeDocument } from './wire';

const MOST_LOOKUPS = 1000;

const NO_INBOX =
  'Infobip does not offer the inbox history to this account, and its current API description does not list it. Receive replies with an SMS in node.';

const unknownBulk = (bulkId: string): string =>
  `Infobip holds no scheduled send ${quote(bulkId)}. Check the id, and that Infobip was to do the waiting.`;

/** What a flow may ask Infobip. Only `reports` consumes pull-once data. */
export class Queries {
  readonly actions: Record<string, Query> = {
    balance: () => this.client.ask(get('/account/1/balance'), balanceOf),
    status: (params, message) => this.status(params, message),
    logs: (params, message) => this.logRecords(withRemoteId(params, message)),
    reports: (params, message) => this.reports(withRemoteId(params, message)),
    inbox: (params) => this.inbox(params),
    conversion: (params, message) => this.conversion(params, message),
  };

  constructor(
    private readonly dialect: Dialect,
    private readonly client: InfobipClient,
    private readonly logs: Logs,
    private readonly context: Pick<AdapterContext, 'receive'>,
    private readonly passOver: (entry: unknown) => void,
  ) {}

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
    if (!bulkId) return [];
    const { reports } = await this.logs.search({ query: { bulkId }, limit: MOST_PAGED_LOGS });
    return reports.flatMap(({ id }) => id ?? []);
  }

  private async status(params: QueryParams, message?: SentMessage): Promise<unknown> {
    if (!message && params.bulkId !== undefined) return this.bulk(word(params.bulkId, 'bulkId'));
    const remoteId = messageIdOf(params, message);
    const report = bestReport(remoteId, (await this.logs.searchIds([remoteId])).reports);
    if (report) return logRecordOf({ ...report, id: message?.id ?? remoteId });
    const why = `Infobip's logs hold no message ${quote(remoteId)}. Check the id; the logs cover 48 hours.`;
    throw new SmsError('provider_error', why);
  }

  private async bulk(bulkId: string): Promise<unknown> {
    const ask = (path: string): Promise<Fields> =>
      this.client.ask(get(path, { bulkId }), (answer) => answer, unknownBulk(bulkId));
    const [{ status }, { sendAt }] = await Promise.all([ask('/sms/1/bulks/status'), ask('/sms/1/bulks')]);
    return compact({ bulkId, status: stringOf(status), sendAt: timeOf(sendAt) });
  }

  private async logRecords(params: QueryParams): Promise<unknown> {
    const { reports } = await this.logs.search(logSearch(this.dialect.api, params));
    return reports.map(logRecordOf);
  }

  /** Infobip hands out each report once, so they are stored before the flow sees them. */
  private async reports(params: QueryParams): Promise<unknown> {
    const { query, limit } = reportSearch(params);
    const request = { ...get(pathOf(this.dialect.api, 'reports'), { ...query, limit }), pullOnce: true };
    const reports = readEntries(await this.client.ask(request, resultsOf), reportOf, this.passOver);
    await this.context.receive(reports);
    return reports.map(logRecordOf);
  }

  private async inbox(params: QueryParams): Promise<unknown> {
    const { query, limit } = inboxSearch(params);
    const answer = await this.client.request(get('/sms/1/inbox/logs', { ...query, limit }));
    if (isNotFound(answer)) throw new SmsError('provider_error', NO_INBOX, { providerCode: '404', permanent: true });
    if (answer.status === 404) {
      // A path that is gone may be refused by Infobip's front server, which cannot be told from a stranger.
      const error = this.client.failureOf(answer);
      throw SmsError.from({ ...error, message: `${error.message} If other queries work: ${NO_INBOX}` });
    }
    return readEntries(this.client.read(answer, resultsOf), inboundOf, this.passOver).map(inboxRecordOf);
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

function withRemoteId(params: QueryParams, message?: SentMessage): QueryParams {
  return message ? { ...params, id: remoteIdOf(message) } : params;
}

function balanceOf({ balance, currency }: Fields): unknown {
  const amount = numberOf(balance);
  if (amount === undefined) throw new SmsError('provider_error', 'The body has no balance.');
  return [compact({ amount, unit: stringOf(currency) })];
}
