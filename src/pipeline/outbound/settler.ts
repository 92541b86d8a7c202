import { setTimeout as sleep } from 'node:timers/promises';
import type { SendingAccount } from '../../store/account';
import type { Settlement } from '../../store/store';
import { STORE_RETRY_MS } from '../backoff';
import type { Core } from '../core';
import { STAGE, type Underway } from '../turn';

/** Gets outcomes into the store, a turn's worth at a time, and keeps at it while the store fails. */
export class Settler {
  private gathered: Settlement[] = [];

  constructor(
    private readonly carrier: SendingAccount,
    private readonly core: Core,
    private readonly underway: Underway,
    /** Called when outcomes were stored late, so that their marks are only now free. */
    private readonly recovered: () => void,
  ) {}

  add(settlement: Settlement): void {
    if (this.gathered.push(settlement) > 1) return;
    this.underway.begin();
    this.core.turn.add(STAGE.settle, this.flush);
  }

  private readonly flush = (): void => {
    this.underway.track(this.store(this.gathered));
    this.gathered = [];
    this.underway.end();
  };

  /** If the store closes first, the marks remain, and the next start treats those messages as in doubt. */
  private async store(settlements: Settlement[]): Promise<void> {
    const { store } = this.core;
    for (let tries = 1; this.core.isOpen(store); tries++) {
      try {
        await store.settle(this.carrier, settlements);
        if (tries > 1) this.recovered();
        return;
      } catch {
        await sleep(STORE_RETRY_MS, undefined, { ref: false });
      }
    }
  }
}
