import { failure, type Failure, failureOf, SmsError } from '../../common/errors';
import type { Outcome } from '../../sms/outcome';
import type {
  Adapter,
  AdapterContext,
  Capabilities,
  LinkControl,
  LookupResult,
  Outbound,
  Query,
  QueryParams,
  SentMessage,
} from '../adapter';
import type { SmppSettings } from './definition';
import { plainPdu } from './inbound/plain-pdu';
import { Receiver } from './inbound/receiver';
import { Lookups } from './infobip/lookups';
import { checkSettings } from './link/bind';
import { withBriefBind } from './link/brief-bind';
import type { Connection } from './link/connection';
import { testLink, testSettings } from './link/connection-test';
import { Dialer } from './link/dialer';
import { Link } from './link/link';
import { SideBind } from './link/side-bind';
import { Composer } from './outbound/composer';
import { outcomeOf, unwritten } from './outbound/outcome';
import { rawSubmitFrame } from './outbound/raw-submit';
import { readTlvSetting } from './outbound/tlv-setting';
import { cancelParts, queryStatus, subjectOf } from './queries';
import { readPdu } from './wire/pdu';
import type { Tlv } from './wire/tlv';

/** Infobip's system types that change what every submit on the bind does. */
const LOOKUP_BIND = 'HLR';
const FLASH_BIND = 'NSMS';

const RECEIVES_ONLY = failure('unsupported', 'This provider binds as a receiver, so it cannot send. Change "Bind as".');
const LOOKS_UP_ONLY = failure('unsupported', 'An HLR bind only looks numbers up. Empty the system type to send SMS.');
const FLASH_TOO_LONG = failure('unsupported', 'Infobip sends flash over SMPP in one part only. Shorten the text.');

/** An SMPP 3.4 client for one account. */
export class SmppAdapter implements Adapter {
  readonly capabilities: Capabilities;
  readonly account: string;
  readonly lookup?: (numbers: readonly string[]) => Promise<LookupResult[]>;

  readonly idNames = ['message_id'];
  readonly queries: Record<string, Query> = {
    status: async (params, message) => {
      const subject = subjectOf(message, params, this.settings);
      return this.withSender((connection) => queryStatus(connection, subject, this.settings));
    },
  };

  readonly link: LinkControl = {
    bind: () => this.binds.bind(),
    unbind: () => this.binds.unbind(),
    state: () => this.binds.state(),
    onState: (listener) => this.binds.stateListeners.add(listener),
    onPdu: (listener) => this.receiver.pduListeners.add(listener),
    submit: (fields) => this.submitRaw(fields),
  };

  private readonly tlvs: Tlv[];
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
    this.tlvs = readTlvSetting(settings.tlvs);
    this.composer = new Composer(settings, this.tlvs);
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
    const lookups = new Lookups(settings);
    this.lookups = lookups;
    this.receiver.claimant = lookups;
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
    // A flash bind that fails says nothing of the link that other messages take.
    return this.flashBind
      .use((flashConnection) => this.sendOn(flashConnection, message))
      .catch((error) => [{ ...unwritten(failureOf(error, 'unreachable')), scope: 'message' }]);
  }

  test(): Promise<string> {
    return this.binds.running
      ? testLink(this.binds, this.dialer, this.settings)
      : testSettings(this.dialer, this.settings);
  }

  async cancel(message: Partial<SentMessage>, params: QueryParams): Promise<void> {
    const subject = subjectOf(message, params, this.settings);
    await this.withSender((connection) => cancelParts(connection, subject));
  }

  private sendOn(connection: Connection, message: Outbound): Promise<Outcome[]> {
    return new Promise((resolve) => {
      try {
        const composed = this.composer.compose(message, connection.server.label);
        connection.submit(composed.frames, (answers, late) => {
          const outcome = outcomeOf(answers, composed, message.parts, this.settings);
          if (!late) resolve([outcome]);
          else if (outcome.kind === 'accepted') this.receiver.acceptLate(message, outcome);
        });
      } catch (error) {
        resolve([{ ...unwritten(failureOf(error, 'invalid_text')), scope: 'message', retry: false, failover: false }]);
      }
    });
  }

  /** Uses the running link, or else binds for this work alone. */
  private async withSender<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    if (this.binds.running || this.settings.bindMode === 'receiver') return work(await this.sender());
    return withBriefBind(this.dialer, this.settings, work);
  }

  private async sender(): Promise<Connection> {
    if (this.settings.bindMode === 'receiver') throw SmsError.from(RECEIVES_ONLY);
    await this.binds.settled();
    const connection = this.binds.pick();
    if (!connection) throw SmsError.from(this.binds.cause);
    return connection;
  }

  private async submitRaw(fields: unknown): Promise<Record<string, unknown>> {
    const frame = rawSubmitFrame(fields, this.settings, this.tlvs);
    const answer = await (await this.sender()).request(frame);
    if (answer.kind !== 'answered') throw SmsError.from(answer.error);
    return this.context.redact(plainPdu({ ...readPdu(answer.frame), status: answer.status }, this.settings));
  }
}
