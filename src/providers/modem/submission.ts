import { failure, type Failure, failureOf } from '../../common/errors';
import type { Accepted, Outcome, Progress, Refused } from '../../sms/outcome';
import type { Outbound } from '../adapter';
import { outcomeFor } from '../common/meaning';
import type { Channel } from './at/channel';
import { refusalOf, stoppedError } from './at/commands';
import { PROMPT, valuesOf } from './at/lines';
import { meaningOfResult } from './codes';
import type { ModemSettings } from './definition';
import type { Device } from './device';
import { checkRegistration } from './network';
import { encodeSubmit, type SubmitPdu } from './pdu/submit';
import type { Session } from './session';

/** Phones do not wait for ever for the rest of a long message, so after this long all parts go again. */
const RESUME_WITHIN_MS = 600_000;
/** For the next node to start and store a late answer. */
const HAND_OVER_MS = 5000;

/** One message on its way through the modem, a part at a time. Before Ctrl-Z nothing of a part has been sent. */
export class Submission {
  private readonly progress: Progress;
  private written = false;
  /** Set when the node stopped in mid-send: until when the pipeline waits for the outcome. */
  private lateUntil?: number;

  constructor(
    private readonly message: Outbound,
    private readonly device: Device,
    private readonly session: Session,
    private readonly settings: ModemSettings,
  ) {
    const { progress } = message;
    const resumes = progress?.place === settings.device && Math.abs(Date.now() - (progress.at ?? 0)) < RESUME_WITHIN_MS;
    this.progress = resumes
      ? { ...progress, ids: [...progress.ids] }
      : { reference: device.nextReference(), place: settings.device, ids: [] };
  }

  /** Call it during a turn. It does not reject. */
  async run(): Promise<Outcome> {
    const outcome = await this.sendParts().catch((error) => this.refusal(failureOf(error, 'unreachable')));
    if (outcome.kind === 'accepted') {
      if (this.lateUntil !== undefined) this.passOnLate(outcome);
      return outcome;
    }
    if (outcome.kind === 'doubt' || (outcome.retry && outcome.scope !== 'recipient')) this.session.distrust();
    return this.withProgress(outcome);
  }

  /** The outcome for a node that cannot wait any longer. What was begun goes on, since a modem cannot take it back. */
  interrupt(): Outcome {
    if (!this.written) return this.withProgress(this.refusal(stoppedError().failure));
    const lateAnswerMs = this.settings.sendSeconds * 1000 + HAND_OVER_MS;
    this.lateUntil = performance.now() + lateAnswerMs;
    const error = failure('timeout', 'The provider node was stopped while the modem was still sending the message.');
    return this.withProgress({ kind: 'doubt', error, lateAnswerMs });
  }

  private async sendParts(): Promise<Outcome> {
    const { session, progress } = this;
    const commands = await session.ready();
    // Without a network many modems give an error that would leave the message in doubt.
    await checkRegistration(commands);
    const report = session.getsReports;
    const { serviceCentre } = this.settings;
    const pdus = encodeSubmit(this.message, { serviceCentre, report, reference: progress.reference });
    progress.ids = pdus.map((_, index) => progress.ids[index] ?? null);
    for (const [index, pdu] of pdus.entries()) {
      if (progress.ids[index] !== null) continue;
      const sent = await this.sendPart(commands.channel, pdu);
      if (typeof sent !== 'string') return sent;
      progress.ids[index] = sent;
      progress.at = Date.now();
    }
    return { kind: 'accepted', ids: progress.ids as string[], ...(!report && { noReport: true }) };
  }

  /** Gives the part's reference, or else the outcome. Throws if the part was not written. */
  private async sendPart(channel: Channel, { hex, length }: SubmitPdu): Promise<string | Outcome> {
    const prompt = await channel.ask(`AT+CMGS=${length}`, { prompt: true });
    if (prompt.result !== PROMPT || !this.mayWrite) {
      await channel.escape();
      throw this.mayWrite ? refusalOf('AT+CMGS', prompt.result) : stoppedError();
    }
    if (channel.error) throw channel.error;

    this.written = this.device.hasSent = true;
    try {
      const { result, lines } = await channel.submit(hex, this.settings.sendSeconds * 1000);
      if (lines[0]) return String(parseInt(valuesOf(lines[0])[0] ?? '', 10));
      return outcomeFor(meaningOfResult(result), undefined, { result });
    } catch (error) {
      return { kind: 'doubt', error: failureOf(error, 'unreachable') };
    }
  }

  /** A stopped node begins no message, and finishes one only while the pipeline holds its resend back. */
  private get mayWrite(): boolean {
    if (!this.session.stopped.aborted) return true;
    return this.written && performance.now() < (this.lateUntil ?? Infinity);
  }

  private refusal(error: Failure): Refused {
    const scope = error.code === 'auth' || error.code === 'no_route' ? 'account' : 'path';
    return { kind: 'refused', error, scope, retry: true, failover: true, ...(!this.written && { unwritten: true }) };
  }

  private withProgress(outcome: Exclude<Outcome, Accepted>): Outcome {
    const { ids } = this.progress;
    return ids.some((id) => id !== null) ? { ...outcome, progress: { ...this.progress, ids: [...ids] } } : outcome;
  }

  /** It goes before the reports on its parts, which can be matched only once their references are stored. */
  private passOnLate({ kind, ...acceptedAs }: Accepted): void {
    const { id, to } = this.message;
    const key = `${id} ${acceptedAs.ids.join()}`;
    this.device.unstored.unshift({ key, event: { type: 'report', id, to, status: 'accepted', acceptedAs } });
    this.device.notify();
  }
}
