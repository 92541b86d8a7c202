import { type Failure, messageOf } from '../../common/errors';
import { BackgroundLog } from '../../common/log';
import { HOUR_MS, isoTime } from '../../common/time';
import { readNumber } from '../../sms/phone';
import type { SmsRecord } from '../../sms/record';
import type { Account } from '../accounts/account';
import { numberRulesOf } from '../accounts/number-rules';
import type { SendNodeHandle } from '../api';
import { type Check, type Finding, spanOf } from './finding';
import { Inquiry } from './inquiry';
import { readValue, type WatchParts } from './parts';

const LONGEST_WAIT_SECONDS = 600;
const LOOK_GAP_MS = 60_000;

interface Sent {
  at: number;
  to: string;
}

/** What became of the latest test text. */
interface Result {
  status: SmsRecord['status'];
  error?: Pick<Failure, 'code' | 'message'>;
}

export function testCheck(account: Account, name: string, parts: WatchParts): Check | undefined {
  const { spec, mention } = parts;
  try {
    const to = readNumber(spec.testTo, numberRulesOf([account]));
    if (account.serves(to)) return new TestText(account, name, to, parts);
    mention(`The provider "${name}" sends no test text, since its prefixes leave out ${to}.`);
  } catch (error) {
    mention(`The provider "${name}" sends no test text, since the number cannot be read. ${messageOf(error)}`);
  }
  return undefined;
}

/** Sends a text through one provider alone. Its schedule and its result are in the store, which all instances read. */
class TestText implements Check {
  /** Names the job of sending it, and its stored values. */
  private readonly id: string;
  /** The node that its texts come from. The sidebar reads this form as the health node and the provider. */
  private readonly node: string;
  private readonly everyMs: number;
  private readonly waitSeconds: number;
  private readonly hasReports: boolean;
  private readonly sender: SendNodeHandle;
  private readonly inquiry: Inquiry;
  private readonly errors: BackgroundLog;
  private readonly startedAt: number;
  private result?: Result;
  private isUnsaved = false;
  private stopped = false;

  constructor(
    private readonly account: Account,
    private readonly name: string,
    private readonly to: string,
    private readonly parts: WatchParts,
  ) {
    const { spec, accounts, clock } = parts;
    this.id = `health:${spec.node}:${account.id}`;
    this.node = `${spec.node}-${account.id}`;
    this.everyMs = spec.testHours * HOUR_MS;
    this.waitSeconds = Math.min(LONGEST_WAIT_SECONDS, Math.ceil(this.everyMs / 1000));
    this.hasReports = accounts.sharingLogin(account).some(({ channels }) => channels.reports !== 'none');
    this.startedAt = clock.elapsed();
    this.errors = new BackgroundLog(parts.log, 'Keeping track of a test text');
    this.inquiry = new Inquiry(parts, 'Sending a test text', () => this.look());
    if (!this.hasReports) {
      parts.mention(
        `The provider "${name}" brings no delivery reports with its present settings, so its test text shows only that it is accepted.`,
      );
    }
    this.sender = parts.addSendNode(
      {
        node: this.node,
        route: [account.id],
        // Tests must not pile up during an outage, and none is worth a second text.
        options: { priority: true, validityMinutes: this.waitSeconds / 60 },
        failOnDoubt: true,
        wait: this.hasReports ? { until: 'delivered', seconds: this.waitSeconds } : undefined,
      },
      { intact: () => true, outcome: (ok, { sms }) => this.ended(ok, sms) },
    );
  }

  judge(): Finding {
    this.inquiry.askIfDue(Math.min(LOOK_GAP_MS, this.everyMs / 4));
    if (!this.result) return undefined;
    const { status, error } = this.result;
    if (!error) return 'fine';
    const isLate = error.code === 'timeout' || error.code === 'expired';
    const what = isLate
      ? `was not ${this.hasReports ? 'delivered' : 'accepted'} within ${spanOf(this.waitSeconds)}. Check the provider, its credit and the phone.`
      : `failed. ${error.message}`;
    const text = `The test text through the SMS provider "${this.name}" ${what}`;
    return { text, value: status, severity: 'critical' };
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all([this.parts.store.resign(this.id).catch(this.errors.failed), this.sender.close()]);
  }

  private async look(): Promise<void> {
    const { parts, id, to } = this;
    const { store, holds, clock } = parts;
    if (this.isUnsaved) await this.save();
    const result = await readValue<Result>(parts, `${id}:result`);
    if (result && !this.isUnsaved) this.result = result;
    // A text that somebody holds back on purpose would be taken for lost.
    if (holds.isHeld({ node: this.node }) || holds.isProviderPaused(this.account.id)) return;
    if (this.stopped || !(await store.lead(id))) return;
    const sent = await readValue<Sent>(parts, `${id}:sent`);
    if (sent === undefined || !this.isDue(sent) || this.stopped) return;
    // The store takes calls in order, so a crash can lose a test but never repeat one.
    const at = clock.now();
    await Promise.all([store.setValue(`${id}:sent`, JSON.stringify({ at, to })), this.send(at)]);
  }

  private isDue(sent: Sent | null): boolean {
    if (sent?.to !== this.to) return true;
    const { clock } = this.parts;
    const agoMs = clock.now() - sent.at;
    // A computer may start with its clock behind, and then only the time that it has run can be trusted.
    return (agoMs < 0 ? clock.elapsed() - this.startedAt : agoMs) >= this.everyMs;
  }

  private send(at: number): Promise<void> {
    const time = isoTime(at).slice(0, 16).replace('T', ' ');
    const msg = {
      to: this.to,
      payload: `Test text from Node-RED through ${this.name}, ${time} UTC. No need to answer.`,
    };
    // A store that does not take it has an alarm of its own.
    return new Promise((resolve) => this.sender.send({ msg }, { unstored: () => undefined, done: () => resolve() }));
  }

  private ended(ok: boolean, { status, error }: SmsRecord): void {
    if (status === 'cancelled') return;
    this.result = {
      status,
      error: ok ? undefined : (error ?? { code: 'provider_error', message: `It is ${status}.` }),
    };
    this.isUnsaved = true;
    this.save().catch(this.errors.failed);
    this.parts.answered();
  }

  private async save(): Promise<void> {
    const { result } = this;
    await this.parts.store.setValue(`${this.id}:result`, JSON.stringify(result));
    if (this.result === result) this.isUnsaved = false;
  }
}
