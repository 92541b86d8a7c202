import { messageOf } from '../../common/errors';
import { type Check, type Fault, type Finding, Lasting, spanOf } from './finding';
import { Inquiry } from './inquiry';
import { storeWorks, type WatchParts } from './parts';

/** A disk that is nearly full may take a small write, so one that is in question is given this much. */
const PROOF_BYTES = 128 * 1024;
const RETRY_MS = 10_000;
const PATIENCE_MS = 30_000;

/** Whether the store works. An idle one would not show that it fails, so it is written to now and then. */
export class StoreCheck implements Check {
  private readonly lasting: Lasting;
  private readonly writing: Inquiry;
  private isProven = false;
  private refusal?: string;

  constructor(private readonly parts: WatchParts) {
    this.lasting = new Lasting(parts.spec.downSeconds * 1000);
    this.writing = new Inquiry(parts, 'Testing the SMS store', () => this.write());
  }

  judge(open: Fault | undefined): Finding {
    const { clock, store } = this.parts;
    const { cause } = this;
    if (cause) this.isProven = false;
    this.writing.askIfDue(this.isProven ? undefined : RETRY_MS);
    if (!cause) return this.isProven ? this.lasting.fine(clock.elapsed(), open) : undefined;
    const effect = store.shared ? 'Nothing is sent' : 'Only alarms are sent';
    return this.lasting.bad(clock.elapsed(), open, (seconds) => ({
      text: `The SMS store has not worked for ${spanOf(seconds)}. ${cause} ${effect} until it works.`,
      value: seconds,
      severity: 'critical',
    }));
  }

  private get cause(): string | undefined {
    const { store } = this.parts;
    if (store.error) return store.error.message;
    if (store.inMemory) return 'It takes too little. Free some room on its disk.';
    return this.writing.waitedMs > PATIENCE_MS ? 'It does not answer. Check its disk or its server.' : this.refusal;
  }

  private async write(): Promise<void> {
    const { store, clock } = this.parts;
    try {
      if (!this.isProven && !store.shared) await store.setValue('probe', 'x'.repeat(PROOF_BYTES));
      await store.setValue('probe', String(clock.now()));
      this.refusal = undefined;
      this.isProven = storeWorks(this.parts);
    } catch (error) {
      this.refusal = messageOf(error);
    }
  }
}
