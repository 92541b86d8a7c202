import type { ProviderEvent, Report } from '../../sms/events';
import type { Outcome } from '../../sms/outcome';
import { readNumber } from '../../sms/phone';
import { isBlank } from '../../sms/settings';
import type {
  Adapter,
  AdapterContext,
  Capabilities,
  FeedPage,
  LookupResult,
  Outbound,
  PushRequest,
  Query,
  QueryParams,
  SentMessage,
} from '../adapter';
import { readPushEntries } from '../common/fields';
import type { HttpRequest } from '../common/http';
import type { HttpAnswer } from '../common/http-answer';
import { needingCredit } from '../common/incomplete-test';
import { providerIdOf, statusRecordOf } from '../common/query-params';
import { SingleSendAdapter } from '../common/single-send-adapter';
import { WallClock } from '../common/wall-clock';
import {
  type Credit,
  creditsOf,
  findingOf,
  orderOf,
  readLookup,
  readReply,
  readRows,
  reportFor,
  sendOutcome,
} from './answers';
import { definition, type SmsTrendSettings } from './definition';
import { withoutApiPath } from './pasted-url';
import { type Locale, readCallback, readInboundRows, type Received } from './pushes';
import { nextPage, periodAfter, readCursor, type ReplyCursor } from './reply-cursor';
import { periodOf, Requests } from './requests';

export class SmsTrendAdapter extends SingleSendAdapter<SmsTrendSettings> implements Adapter {
  readonly capabilities: Capabilities = {
    ...this.pace(),
    encodings: ['gsm7'],
    flash: false,
    trackLinks: false,
    test: false,
    // No source names the zone of SMStrend's clock.
    scheduling: 'possible',
  };

  readonly feeds: Adapter['feeds'] =
    definition.channels(this.settings).replies === 'poll' ? { replies: (cursor) => this.replies(cursor) } : undefined;

  readonly idNames = ['order_id'];

  readonly queries: Record<string, Query> = {
    balance: () => this.credits(),
    status: async (params, message) => {
      const orderId = providerIdOf(message, params, 'order_id');
      const to = message?.to ?? (isBlank(params.to) ? undefined : readNumber(params.to, this.settings.country));
      return statusRecordOf(await this.status(orderId, to, () => this.credits()), definition.label, orderId);
    },
    logs: async (params) => {
      const rows = await this.ask(this.requests.history(periodOf(params, 'sent', Date.now())), readRows);
      return rows.map((row) => orderOf(row, this.locale.clock));
    },
    inbox: async (params) => {
      const received = await this.inbound(this.requests.inbox(params, Date.now()));
      return received.map(({ event: { type, key, ...message } }) => ({ id: key, ...message }));
    },
  };

  private readonly locale: Locale = { clock: new WallClock(this.settings.timeZone), country: this.settings.country };
  private readonly requests = new Requests(this.settings, this.locale.clock);
  private readonly createdAt = Date.now();
  private readonly warn = (text: string): void => this.context.warn(text);

  constructor(settings: SmsTrendSettings, context: AdapterContext) {
    super(definition.label, withoutApiPath(settings), context);
  }

  async test(): Promise<string> {
    const credits = await this.credits();
    return needingCredit(
      findingOf(credits),
      credits.every(({ amount }) => amount <= 0),
    );
  }

  readPush(request: PushRequest): ProviderEvent[] {
    return readPushEntries(request, (fields) => readCallback(fields, this.locale), this.warn);
  }

  async locate(messages: readonly SentMessage[]): Promise<Report[]> {
    let loginProof: Promise<unknown> | undefined;
    const found = await this.askEach(messages, async ({ id, to, providerIds }) => {
      const report = await this.status(providerIds[0] || id, to, () => (loginProof ??= this.credits()));
      return report ? [{ ...report, id }] : [];
    });
    return found.flat();
  }

  lookup(numbers: readonly string[]): Promise<LookupResult[]> {
    return this.lookUpEach(numbers, (to) => this.ask(this.requests.lookup(to), (answer) => readLookup(answer, to)));
  }

  async cancel(message: Partial<SentMessage>, params: QueryParams): Promise<void> {
    await this.ask(this.requests.cancel(providerIdOf(message, params, 'order_id')), readRows);
  }

  protected sendRequest(message: Outbound): HttpRequest {
    return this.requests.send(message);
  }

  protected sendOutcome(answer: HttpAnswer): Outcome | undefined {
    return sendOutcome(answer);
  }

  private async status(
    orderId: string,
    to: string | undefined,
    proveLogin: () => Promise<unknown>,
  ): Promise<Report | undefined> {
    const reply = await this.ask(this.requests.status(orderId), readReply);
    if (reply.ok) return reportFor(to, reply.rows, orderId, this.locale);
    // KO may mean an unknown order or a refused login. Only a question that always has an answer tells which.
    await proveLogin();
    return undefined;
  }

  private async credits(): Promise<Credit[]> {
    return creditsOf(await this.ask(this.requests.credits(), readRows));
  }

  private async inbound(request: HttpRequest): Promise<Received[]> {
    return readInboundRows(await this.ask(request, readRows), this.locale, this.warn);
  }

  private async replies(stored: string | undefined): Promise<FeedPage> {
    const now = Date.now();
    const cursor = readCursor(stored, this.settings.inboundMethod, this.createdAt);
    return nextPage(cursor, await this.inbound(this.repliesRequest(cursor, now)), now, this.warn);
  }

  private repliesRequest(cursor: ReplyCursor, now: number): HttpRequest {
    if (cursor.method === 'new') return this.requests.newInbound();
    if (cursor.method === 'period') return this.requests.inboundDuring(periodAfter(cursor, now));
    return this.requests.inboundAfter(cursor.after);
  }
}
