import { SmsError } from '../../common/errors';
import type { ProviderEvent, Report } from '../../sms/events';
import type { Outcome } from '../../sms/outcome';
import { readNumber } from '../../sms/phone';
import { isBlank } from '../../sms/settings';
import type {
  Adapter,
  AdapterContext,
  Capabilities,
  LookupResult,
  Outbound,
  PushRequest,
  Query,
  QueryParams,
  SentMessage,
} from '../adapter';
import { withBaseUrl } from '../common/base-url';
import { basicAuth } from '../common/connections';
import { readPushEntries } from '../common/fields';
import type { HttpRequest } from '../common/http';
import type { HttpAnswer } from '../common/http-answer';
import { needingCredit } from '../common/incomplete-test';
import { providerIdOf, statusRecordOf } from '../common/query-params';
import { SingleSendAdapter } from '../common/single-send-adapter';
import { readBalance, readCancelled, readLookup, readPrices, readStatus, sendOutcome } from './answers';
import { identify } from './bare-answers';
import { contentOf } from './content';
import { definition, type LabsMobileSettings } from './definition';
import { PUSH_READERS } from './pushes';
import { balanceRequest, cancelRequest, lookupRequest, pricesRequest, sendRequest, statusRequest } from './requests';

const API_PATH = /\/(json(\/[a-z]+)?|clients|hlr|(get\/)?[a-z]+\.php)$/;

interface Balance {
  amount: number;
  unit: string;
  /** When LabsMobile was asked. */
  at: string;
}

export class LabsMobileAdapter extends SingleSendAdapter<LabsMobileSettings> implements Adapter {
  readonly capabilities: Capabilities = {
    ...this.pace(),
    encodings: ['gsm7', 'ucs2'],
    flash: false,
    trackLinks: true,
    test: true,
    scheduling: 'dependable',
  };

  readonly idNames = ['subid'];

  readonly queries: Record<string, Query> = {
    balance: async () => [{ ...(await this.cachedBalance()) }],
    prices: async (params) => this.ask(pricesRequest(params, this.settings), readPrices),
    status: async (params, message) => {
      const subid = providerIdOf(message, params, 'subid');
      const to = message?.to ?? params.to ?? params.msisdn;
      if (isBlank(to)) {
        throw new SmsError('invalid_option', 'LabsMobile finds a message by id and number. Add "to" to msg.payload.');
      }
      const [report] = await this.status(subid, readNumber(to, this.settings.country));
      return statusRecordOf(report, definition.label, subid);
    },
  };

  private cache?: { balance: Promise<Balance>; askedAt: number };

  constructor(settings: LabsMobileSettings, context: AdapterContext) {
    const authorization = basicAuth(settings.username, settings.password);
    super(definition.label, withBaseUrl(settings, API_PATH), context, { authorization });
  }

  async test(): Promise<string> {
    const { amount, unit } = await this.freshBalance();
    return needingCredit(`Logged in. Balance: ${amount} ${unit}.`, amount <= 0);
  }

  readPush(request: PushRequest): ProviderEvent[] {
    return readPushEntries(request, PUSH_READERS[request.endpoint], (text) => this.context.warn(text));
  }

  async locate(messages: readonly SentMessage[]): Promise<Report[]> {
    const found = await this.askEach(messages, async ({ id, to, providerIds }) =>
      (await this.status(providerIds[0] || id, to)).map((report) => ({ ...report, id })),
    );
    return found.flat();
  }

  lookup(numbers: readonly string[]): Promise<LookupResult[]> {
    return this.lookUpEach(numbers, (number) => this.ask(lookupRequest(number), (got) => readLookup(got, number)));
  }

  async cancel(message: Partial<SentMessage>, params: QueryParams): Promise<void> {
    await this.ask(cancelRequest(providerIdOf(message, params, 'subid')), readCancelled);
  }

  protected override async exchange(request: HttpRequest): Promise<HttpAnswer> {
    return identify(request, await super.exchange(request), (probe) => super.exchange(probe));
  }

  protected sendRequest(message: Outbound): HttpRequest {
    const urls = { dlr: this.context.webhookUrl('dlr'), click: this.context.webhookUrl('click') };
    return sendRequest(message, this.settings, urls);
  }

  protected sendOutcome(answer: HttpAnswer, message: Outbound): Outcome | undefined {
    const { parts } = contentOf(message);
    return sendOutcome(answer, message.id, message.test ? { parts, noReport: true } : { parts });
  }

  private async status(subid: string, to: string): Promise<Report[]> {
    const reports = await this.ask(statusRequest(subid, to), (answer) => readStatus(answer, subid, to));
    return reports.map((report) => this.redacted(report));
  }

  /** LabsMobile blocks clients that keep asking for the balance. */
  private cachedBalance(): Promise<Balance> {
    const { cache, settings } = this;
    const isFresh = cache && performance.now() - cache.askedAt < settings.balanceCacheSeconds * 1000;
    return isFresh ? cache.balance : this.freshBalance();
  }

  private freshBalance(): Promise<Balance> {
    const at = new Date().toISOString();
    const balance = this.ask(balanceRequest(this.settings), readBalance).then((found) => ({ ...found, at }));
    this.cache = { balance, askedAt: performance.now() };
    balance.catch(() => (this.cache = undefined));
    return balance;
  }
}
