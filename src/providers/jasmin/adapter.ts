import type { ProviderEvent } from '../../sms/events';
import type { Outcome } from '../../sms/outcome';
import type { Adapter, AdapterContext, Capabilities, Outbound, PushRequest, Query } from '../adapter';
import { withBaseUrl } from '../common/base-url';
import type { HttpRequest } from '../common/http';
import type { HttpAnswer } from '../common/http-answer';
import { IncompleteTest, needingCredit } from '../common/incomplete-test';
import { SingleSendAdapter } from '../common/single-send-adapter';
import { readBalance, readFinding, readRate, sendOutcome } from './answers';
import { contentOf } from './content';
import { definition, holdsLogin, type JasminSettings } from './definition';
import { readParams } from './params';
import { readPush } from './pushes';
import { balanceRequest, rateRequest, receiptLevel, sendRequest } from './requests';

const API_PATH = /\/(send|balance|rate|ping)$/;

const NO_CALLBACKS =
  'The public URL holds a login, and Jasmin calls no such URL, so no receipt will come. Remove the login, and let the webhooks pass without one.';

export class JasminAdapter extends SingleSendAdapter<JasminSettings> implements Adapter {
  readonly capabilities: Capabilities = {
    ...this.pace(),
    encodings: ['gsm7', 'ucs2', 'latin1', 'binary'],
    flash: false,
    trackLinks: false,
    test: false,
    // Jasmin passes the time on at once, and not every operator honours it.
    scheduling: 'possible',
    // Jasmin cannot be asked about a message, so without receipts there is nothing to wait for.
    ...(definition.channels(this.settings).reports === 'none' && { doubtSeconds: 0 }),
  };

  readonly pushAnswer = 'ACK/Jasmin';

  readonly queries: Record<string, Query> = {
    balance: () => this.ask(balanceRequest(this.settings), readBalance),
    prices: async (params) => {
      const { request, parts } = rateRequest(params, this.settings);
      return this.ask(request, (answer) => readRate(answer, parts));
    },
  };

  constructor(settings: JasminSettings, context: AdapterContext) {
    super(definition.label, withBaseUrl(settings, API_PATH), context);
    if (holdsLogin(settings.publicUrl)) context.warn(NO_CALLBACKS);
  }

  async test(): Promise<string> {
    const { finding, isEmpty } = await this.ask(balanceRequest(this.settings), readFinding);
    if (holdsLogin(this.settings.publicUrl)) throw new IncompleteTest('invalid_option', `${finding} ${NO_CALLBACKS}`);
    return needingCredit(finding, isEmpty);
  }

  readPush(request: PushRequest): ProviderEvent[] {
    return readPush(request, this.settings);
  }

  protected sendRequest(message: Outbound): HttpRequest {
    return sendRequest(message, this.settings, this.context.webhookUrl('dlr'));
  }

  protected sendOutcome(answer: HttpAnswer, message: Outbound): Outcome | undefined {
    const { parts } = contentOf(message, this.settings);
    const reported = receiptLevel(readParams(message.params), this.settings) !== undefined;
    return sendOutcome(answer, reported ? { parts } : { parts, noReport: true });
  }
}
