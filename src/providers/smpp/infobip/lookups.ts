import { type Failure, failure } from '../../../common/errors';
import { isFinal } from '../../../sms/status';
import type { LookupResult } from '../../adapter';
import type { Receipt } from '../codes/receipt';
import { stateOf } from '../codes/states';
import { refusalOf } from '../codes/statuses';
import type { SmppSettings } from '../definition';
import { receiptTextOf } from '../inbound/events';
import { comparable } from '../inbound/receipt-ids';
import type { ReceiptClaimant } from '../inbound/receiver';
import type { Connection } from '../link/connection';
import { Latch } from '../link/waiting';
import type { Answer } from '../link/window';
import { envelope } from '../outbound/envelope';
import type { Pdu } from '../wire/pdu';
import { STATUS } from '../wire/protocol';
import { submitFrame } from '../wire/submit-sm';
import { lookupResultOf } from './lookup-result';

interface Awaited {
  number: string;
  result?: LookupResult;
  done: Latch;
}

/** Number lookups on an HLR bind. Each result is a receipt, which may come on any of the account's binds. */
export class Lookups implements ReceiptClaimant {
  private readonly awaited = new Map<string, Awaited>();
  private readonly unanswered = new Set<Promise<Answer>>();
  private stopped?: Failure;

  constructor(private readonly settings: SmppSettings) {}

  get busy(): boolean {
    return this.awaited.size + this.unanswered.size > 0;
  }

  /** Never rejects: a number that fails has an `error`. */
  async ask(connection: Connection, numbers: readonly string[]): Promise<LookupResult[]> {
    const results: Promise<LookupResult>[] = [];
    const remaining = numbers.values();
    // Only a window's worth is open at once, which bounds how long `claim` can hold a receipt back.
    const submitEach = async (): Promise<void> => {
      for (const number of remaining) {
        const answered = connection.request(this.frameFor(number));
        results.push(answered.then((answer) => this.resultOf(number, answer)));
        this.unanswered.add(answered);
        await answered;
        this.unanswered.delete(answered);
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.settings.window, numbers.length) }, submitEach));
    return Promise.all(results);
  }

  async claim(pdu: Pdu, receipt: Receipt): Promise<boolean> {
    const id = comparable(receipt.id ?? '');
    // A result can overtake the response that gives its id.
    if (!this.awaited.has(id)) await Promise.all(this.unanswered);
    const awaited = this.awaited.get(id);
    if (!awaited) return false;
    if (isFinal(stateOf(receipt.stat)?.status ?? 'unknown')) {
      awaited.result = lookupResultOf(awaited.number, receipt, receiptTextOf(pdu, this.settings), pdu.tlvs);
      awaited.done.open();
    }
    return true;
  }

  stop(cause: Failure): void {
    this.stopped = cause;
    for (const { done } of this.awaited.values()) done.open();
  }

  private frameFor(number: string): Buffer {
    return submitFrame({ ...envelope(this.settings, '', number), registered_delivery: 1 }, new Uint8Array(0), []);
  }

  private async resultOf(number: string, answer: Answer): Promise<LookupResult> {
    if (answer.kind !== 'answered') return { number, error: answer.error };
    if (answer.status !== STATUS.ok) return { number, error: refusalOf(answer.status, 'infobip').error };
    const { timeoutSeconds } = this.settings;
    const id = comparable(answer.id);
    const awaited: Awaited = { number, done: new Latch() };
    if (id !== '' && !this.stopped) {
      this.awaited.set(id, awaited);
      await awaited.done.within(timeoutSeconds * 1000);
      this.awaited.delete(id);
    }
    const late = `No result came within ${timeoutSeconds} s. Another client of the account may have received it; try again.`;
    return awaited.result ?? { number, error: this.stopped ?? failure('timeout', late) };
  }
}
