import { failure, type Failure, failureOf, SmsError } from '../../message/errors';
import type { Outcome } from '../../message/outcome';
import type { Adapter, AdapterContext, Capabilities, LinkControl, LookupResult, Outbound } from '../adapter';
import type { SmppSettings } from './definition';
import { plainPdu } from './inbound/plain-pdu';
import { Receiver } from './inbound/receiver';
import { Lookups } from './infobip/lookups';
import type { Connection } from './link/connection';
import { Dialer } from './link/dialer';
import { Link } from './link/link';
import { SideBind } from './link/side-bind';
import { Composer } from './outbound/composer';
import { outcomeOf, unwritten } from './outbound/outcome';
import { rawSubmitFrame } from './outbound/raw-submit';
import { isPrintableAscii } from './wire/address';
import { readPdu } from './wire/pdu';

/** Infobip's system types that change what every submit on the bind does. */
const LOOKUP_BIND = 'HLR';
const FLASH_BIND = 'NSMS';
const LONGEST_SERVICE_TYPE = 5;

const RECEIVES_ONLY = failure('unsupported', 'This provider binds as a receiver, so it cannot send. Change "Bind as".');
const LOOKS_UP_ONLY = failure('unsupported', 'An HLR bind only looks numbers up. Empty the system type to send SMS.');
const FLASH_TOO_LONG = failure('unsupported', 'Infobip sends flash over SMPP in one part only. Shorten the text.');
const TESTED = failure('unreachable', 'The test is over.');

/** The lengths of the bind's fields are left to the server: many take longer ones than the standard allows. */
function checkSettings(settings: SmppSettings): void {
  for (const name of ['username', 'password', 'systemType', 'serviceType', 'addressRange'] as const) {
    if (isPrintableAscii(settings[name])) continue;
    throw new SmsError('invalid_option', `The setting "${name}" has a character that SMPP cannot carry. Use ASCII.`);
  }
  if (settings.serviceType.length > LONGEST_SERVICE_TYPE) {
    throw new SmsError(
      'invalid_option',
      `The setting "serviceType" must be at most ${LONGEST_SERVICE_TYPE} characters.`,
    );
  }
}

/** An SMPP 3.4 client for one account. */
export class SmppAdapter implements Adapter {
  readonly capabilities: Capabilities;
  readonly account: string;
  readonly lookup?: (numbers: readonly string[]) => Promise<LookupResult[]>;

  readonly link: LinkControl = {
    bind: () => this.binds.bind(),
    unbind: () => this.binds.unbind(),
    state: () => this.binds.state(),
    onState: (listener) => this.binds.stateListeners.add(listener),
    onPdu: (listener) => this.receiver.pduListeners.add(listener),
    submit: (fields) => this.submitRaw(fields),
  };

  private readonly composer: Composer;
  private readonly receiver: Receiver;
  private readonly dialer: Dialer;
  private readonly binds: Link;
  /** The system type, where the profile gives it a meaning. */
  private readonly mode?: string;
  private readonly lookups?: Lookups;
  private readonly flashBind?: SideBind;

  constructor(
    private readonly settings: SmppSettings,
    private readonly context: AdapterContext,
  ) {
    checkSettings(settings);
    const infobip = settings.profile === 'infobip';
    this.composer = new Composer(settings);
    this.receiver = new Receiver(settings, context);
    this.dialer = new Dialer(settings, context, this.receiver);
    this.binds = new Link(settings, context, this.dialer);
    this.account = `${settings.username}@${this.dialer.servers[0].label.toLowerCase()}`;
    this.capabilities = {
      batchSize: 1,
      concurrency: settings.window * settings.sessions,
      ordered: settings.sessions === 1,
      encodings: ['gsm7', 'ucs2', 'latin1', 'binary'],
      flash: true,
      trackLinks: false,
      test: false,
      scheduling: infobip ? 'dependable' : 'possible',
      doubtSeconds: 0,
    };
    if (!infobip) return;

    this.mode = settings.systemType.toUpperCase();
    const lookups = (this.receiver.claimant = this.lookups = new Lookups(settings));
    const lookupBind = new SideBind(this.dialer, { type: 'transceiver', systemType: LOOKUP_BIND });
    const ownBindServes = this.mode === LOOKUP_BIND && ['transceiver', 'pair'].includes(settings.bindMode);
    this.lookup = async (numbers) =>
      ownBindServes
        ? lookups.ask(await this.sender(), numbers)
        : lookupBind.use((connection) => lookups.ask(connection, numbers));
    if (this.mode === FLASH_BIND) return;
    const type = settings.bindMode === 'transmitter' ? 'transmitter' : 'transceiver';
    this.flashBind = new SideBind(this.dialer, { type, systemType: FLASH_BIND });
  }

  start(): void {
    this.binds.start();
  }

  async stop(): Promise<void> {
    await this.binds.stop();
    this.lookups?.stop(this.binds.cause);
  }

  check(message: Outbound): Failure | undefined {
    if (this.settings.bindMode === 'receiver') return RECEIVES_ONLY;
    if (this.mode === LOOKUP_BIND) return LOOKS_UP_ONLY;
    try {
      const parts = this.composer.count(message);
      const byFlashBind = this.mode === FLASH_BIND || (this.flashBind && message.flash);
      return byFlashBind && parts > 1 ? FLASH_TOO_LONG : undefined;
    } catch (error) {
      return failureOf(error, 'invalid_option');
    }
  }

  send(batch: readonly Outbound[]): Promise<Outcome[]> {
    const [message] = batch;
    if (!message || batch.length > 1)
      return Promise.all(batch.map((each) => this.send([each]))).then((all) => all.flat());
    const connection = this.binds.pick();
    if (!connection) return Promise.resolve([unwritten(this.binds.cause, message.progress)]);
    if (!message.flash || !this.flashBind) return this.sendOn(connection, message);
    return this.flashBind
      .use((flashConnection) => this.sendOn(flashConnection, message))
      .catch((error) => [unwritten(failureOf(error, 'unreachable'))]);
  }

  async test(): Promise<string> {
    const { username, systemType } = this.settings;
    const bound = this.binds.pick();
    // A transmitter is sent no messages or receipts, so the test takes none away.
    const connection = bound ?? (await this.dialer.open({ type: 'transmitter', systemType }));
    if (!bound) await connection.close(TESTED);
    const backup = connection.server === this.dialer.servers[0] ? '' : 'the backup host ';
    return `Bound to ${backup}${connection.server.label} as ${username}.`;
  }

  private sendOn(connection: Connection, message: Outbound): Promise<Outcome[]> {
    return new Promise((resolve) => {
      try {
        const composed = this.composer.compose(message);
        connection.submit(composed.frames, (answers) =>
          resolve([outcomeOf(answers, composed, message.parts, this.settings.profile)]),
        );
      } catch (error) {
        resolve([{ ...unwritten(failureOf(error, 'invalid_text')), scope: 'message', retry: false, failover: false }]);
      }
    });
  }

  private async sender(): Promise<Connection> {
    if (this.settings.bindMode === 'receiver') throw SmsError.from(RECEIVES_ONLY);
    await this.binds.settled();
    const connection = this.binds.pick();
    if (!connection) throw SmsError.from(this.binds.cause);
    return connection;
  }

  private async submitRaw(fields: unknown): Promise<Record<string, unknown>> {
    const frame = rawSubmitFrame(fields, this.settings);
    const answer = await (await this.sender()).request(frame);
    if (answer.kind !== 'answered') throw SmsError.from(answer.error);
    return this.context.redact(plainPdu({ ...readPdu(answer.frame), status: answer.status }, this.settings));
  }
}
