import { SmsError } from '../../common/errors';
import type { ProviderEvent } from '../../sms/events';
import type { Outcome } from '../../sms/outcome';
import type { Adapter, AdapterContext, Capabilities, Outbound, PushRequest, Query } from '../adapter';
import { basicAuth } from '../common/connections';
import { countriesOf } from '../common/countries';
import { keepLostBytes } from '../common/fields';
import type { HttpClient, HttpRequest } from '../common/http';
import type { HttpAnswer } from '../common/http-answer';
import { needingCredit } from '../common/incomplete-test';
import { SingleSendAdapter } from '../common/single-send-adapter';
import { readBalance, readPrices, sendOutcome } from './answers';
import { definition, type VonageSettings } from './definition';
import { hostsOf } from './hosts';
import { fieldsOfPush, readPush } from './pushes';
import { BALANCE_REQUEST, LONGEST_SMS_CALLBACK, pricesRequest, sendRequest } from './requests';
import { isSigned } from './signature';
import { Spacer } from './spacer';

/** Vonage allows one request for prices a second. */
const PRICES_GAP_MS = 1000;

export class VonageAdapter extends SingleSendAdapter<VonageSettings> implements Adapter {
  declare readonly account: string;

  readonly capabilities: Capabilities = {
    ...this.pace(),
    // Only a report can settle a doubt, and none comes without a public URL.
    ...(!this.settings.publicUrl && { doubtSeconds: 0 }),
    encodings: this.settings.api === 'sms' ? ['gsm7', 'ucs2', 'binary'] : ['gsm7', 'ucs2'],
    flash: this.settings.api === 'sms',
    trackLinks: false,
    test: false,
    scheduling: 'none',
  };

  readonly queries: Record<string, Query> = {
    balance: async () => [await this.ask(BALANCE_REQUEST, readBalance, this.rest)],
    prices: async (params) =>
      this.askEach(countriesOf(params, this.settings.country), (country) =>
        this.priceRequests.run(() => this.ask(pricesRequest(country), readPrices, this.rest)),
      ),
  };

  /** For the balance and the prices, whichever API sends. */
  private readonly rest: HttpClient;
  private readonly priceRequests = new Spacer(PRICES_GAP_MS);
  private hasWarnedOfCallback = false;

  constructor(settings: VonageSettings, context: AdapterContext) {
    const hosts = hostsOf(settings.url);
    const authorization = basicAuth(settings.username, settings.password);
    super(definition.label, { ...settings, url: hosts[settings.api] }, context, { authorization });
    this.rest = this.clientFor(hosts.sms);
    // The account is the same through both APIs.
    this.account = `${settings.username}@${new URL(hosts.sms).host}`;
  }

  override stop(): Promise<void> {
    this.priceRequests.stop();
    return super.stop();
  }

  async test(): Promise<string> {
    const { amount, unit } = await this.ask(BALANCE_REQUEST, readBalance, this.rest);
    return needingCredit(`Logged in. Balance: ${amount} ${unit}.`, amount <= 0);
  }

  readPush(request: PushRequest): ProviderEvent[] {
    // Vonage may try a URL when it is entered, and refuse it without a 200.
    if (request.method === 'GET' && request.query === '') return [];
    const fields = fieldsOfPush(request);
    const secret = this.settings.signatureSecret.trim();
    if (secret && !isSigned(request, fields, secret)) {
      const message =
        "A webhook call lacks Vonage's signature. Check the signature secret, and that Vonage signs this account's calls.";
      this.context.warn(message);
      throw new SmsError('auth', message);
    }
    const events = readPush(request.endpoint, fields, (text) => this.context.warn(text));
    return keepLostBytes(events, request);
  }

  protected sendRequest(message: Outbound): HttpRequest {
    return sendRequest(message, this.settings, this.context.webhookUrl('dlr'));
  }

  protected sendOutcome(answer: HttpAnswer): Outcome | undefined {
    this.warnOfLongCallback();
    return sendOutcome(answer);
  }

  /** The URL is not known before the first send, since its secret comes from the store. */
  private warnOfLongCallback(): void {
    if (this.hasWarnedOfCallback || this.settings.api !== 'sms') return;
    if ((this.context.webhookUrl('dlr') ?? '').length <= LONGEST_SMS_CALLBACK) return;
    this.hasWarnedOfCallback = true;
    this.context.warn(
      `The report URL has over ${LONGEST_SMS_CALLBACK} characters, so Vonage is not told it with each send. Enter it in Vonage's dashboard as the URL for delivery receipts.`,
    );
  }
}
