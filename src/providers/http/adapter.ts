import { quote, SmsError } from '../../common/errors';
import type { ProviderEvent } from '../../sms/events';
import type { Outcome } from '../../sms/outcome';
import type { Adapter, AdapterContext, Capabilities, Outbound, PushRequest } from '../adapter';
import { isHtml } from '../common/body';
import type { HttpRequest } from '../common/http';
import type { HttpAnswer } from '../common/http-answer';
import { IncompleteTest } from '../common/incomplete-test';
import { referenceOf } from '../common/reference';
import { SingleSendAdapter } from '../common/single-send-adapter';
import { ABOUT_THE_ADDRESS } from './answers';
import { type CustomHttpSettings, definition, PRESETS } from './definition';
import type { ParsedSettings } from './parsed-settings';
import { LONGEST_VALIDITY } from './presets';
import { readPush } from './pushes';
import { accountValues, headersOf, messageValues, sendRequest, testRequest } from './requests';
import { carries, slotsOf, type Template, type Values } from './template';

/** A gateway that refuses the test request as incomplete is there, but may not have looked at the credentials. */
const INCOMPLETE = [400, 422];
/** Kannel says this only after it has taken the credentials. */
const KANNEL_LOGGED_IN = /^Missing receiver number/i;
const PASSED = 'The gateway answered the test request, and did not refuse the credentials.';
/** The services that take no message without a sender, when asked as their preset asks. */
const NEED_A_SENDER = ['telnyx', '46elks'];

export class CustomHttpAdapter extends SingleSendAdapter<CustomHttpSettings> implements Adapter {
  readonly capabilities: Capabilities;

  /** Kannel and 46elks text any other answer back to the sender. */
  readonly pushAnswer = '';

  readonly needsSender =
    NEED_A_SENDER.includes(this.settings.preset) && this.settings.fields === PRESETS[this.settings.preset]?.fields;

  private readonly credentials: Values = accountValues(this.settings);
  private readonly reported = definition.channels(this.settings).reports !== 'none';

  constructor(
    private readonly parsed: ParsedSettings,
    context: AdapterContext,
  ) {
    super(definition.label, parsed.settings, context);
    // A key that no header can carry is a fault of the settings, not of each message.
    headersOf(parsed.request.headers, this.credentials);
    this.capabilities = {
      ...this.pace(),
      encodings: ['gsm7', 'ucs2'],
      flash: slotsOf(parsed.request.all).some(({ name }) => name === 'flash'),
      trackLinks: false,
      test: false,
      scheduling: 'none',
      // The gateway cannot be asked about a message, so without reports there is nothing to wait for.
      ...(!this.reported && { doubtSeconds: 0 }),
    };
  }

  async test(): Promise<string> {
    const { testPath, headers, all } = this.parsed.request;
    if (!testPath) {
      const status = await this.ask({ method: 'GET', path: '' }, readConnection);
      throw new IncompleteTest(
        'unsupported',
        `Only the connection was tested, and the server answered HTTP ${status}. The credentials and the path were not tested. Set a Test path.`,
      );
    }
    const finding = await this.ask(testRequest(testPath, headers, this.credentials), (answer) => this.readTest(answer));
    const logsIn = (templates: readonly Template[]): boolean => carries(templates, 'password', 'basic');
    if (logsIn(all) && !logsIn([testPath, ...headers.map(([, value]) => value)])) {
      throw new IncompleteTest(
        'unsupported',
        'The gateway answered, but the credentials were not tested: the test request lacks them. Put {{password}} in the Test path.',
      );
    }
    return finding;
  }

  override async send(batch: readonly Outbound[]): Promise<Outcome[]> {
    return (await super.send(batch)).map(namingPath);
  }

  readPush(request: PushRequest): ProviderEvent[] {
    return readPush(request, this.parsed.pushes, this.context);
  }

  protected sendRequest(message: Outbound): HttpRequest {
    const { partLimit = Infinity } = this.settings;
    const [param] = Object.keys(message.params ?? {});
    if (param !== undefined) {
      const remedy = 'Put it in the provider node\'s setting "fields".';
      throw new SmsError('invalid_option', `${definition.label} takes no parameter such as ${quote(param)}. ${remedy}`);
    }
    if (message.parts > partLimit) {
      const remedy = 'Shorten it, or raise the gateway\'s own limit and then the provider node\'s "partLimit".';
      throw new SmsError('too_long', `The text needs ${message.parts} parts, and the limit is ${partLimit}. ${remedy}`);
    }
    const id = this.parsed.pushes.reports?.places.part ? referenceOf(message) : message.id;
    const isPassed = (message.validityMinutes ?? 0) < (LONGEST_VALIDITY[this.settings.preset] ?? Infinity);
    const validityMinutes = isPassed ? message.validityMinutes : undefined;
    const reportUrl = this.reported ? this.context.webhookUrl('dlr') : undefined;
    const values = messageValues({ ...message, id, validityMinutes }, reportUrl);
    return sendRequest(this.parsed.request, { ...this.credentials, ...values });
  }

  protected sendOutcome(answer: HttpAnswer): Outcome | undefined {
    const outcome = this.parsed.answers.outcomeOf(answer);
    return outcome?.kind === 'accepted' && !this.reported ? { ...outcome, noReport: true } : outcome;
  }

  private readTest(answer: HttpAnswer): string | undefined {
    const { answers } = this.parsed;
    const { status, text } = answer;
    const outcome = answers.outcomeOf(answer);
    const error = outcome?.kind === 'accepted' ? undefined : outcome?.error;
    const failed = status >= 300 && !(error && INCOMPLETE.includes(status));
    // Some gateways refuse the credentials inside a 200.
    if (error && (failed || error.code === 'auth')) throw SmsError.from(error);
    if (failed || isHtml(text) || (status === 200 && answers.expectsBody && text.trim() === '')) return undefined;
    if (this.settings.preset === 'kannel' && KANNEL_LOGGED_IN.test(text)) return PASSED;
    if (status < 300 && !answers.reportsError(answer)) return PASSED;
    throw new IncompleteTest(
      'unsupported',
      `The gateway answered the test request with an error (HTTP ${status}), so the credentials may be wrong. Check them and the Test path. It said: ${answers.quote(answer)}`,
    );
  }
}

/** Where the user writes the path, it is the likeliest reason that a send finds nothing. */
function namingPath(outcome: Outcome): Outcome {
  if (outcome.kind !== 'refused') return outcome;
  const { error } = outcome;
  if (error.code !== 'unreachable' || !ABOUT_THE_ADDRESS.includes(Number(error.providerCode))) return outcome;
  return { ...outcome, error: { ...error, message: `${error.message} Most likely, the Path is wrong.` } };
}

/** The bare URL may answer anything. Only a proxy's refusal or a server that is down fails. */
function readConnection({ status }: HttpAnswer): number | undefined {
  return status === 407 || status >= 502 ? undefined : status;
}
