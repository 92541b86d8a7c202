import { retry } from '../../common/job';
import type { PendingWork } from '../../common/pending-work';
import type { Settlement } from '../../outbox/settlement';
import type { Account } from '../accounts/account';
import { CALL_ORDER } from '../common/batcher';
import type { Services } from '../common/services';

/** Gets outcomes into the store, those of one turn in one call, and keeps trying while the store fails. */
export class Settler {
  /** Doubts that are not stored yet. Their resends are older than what waits, and no claim can see them until then. */
  openDoubts = 0;
  private gathered: Settlement[] = [];

  constructor(
    private readonly account: Pick<Account, 'sending'>,
    private readonly deps: Services,
    private readonly wakeSenders: () => void,
    private readonly work: PendingWork,
  ) {}

  add(settlement: Settlement): void {
    if (isDoubt(settlement)) this.openDoubts++;
    this.gathered.push(settlement);
    if (this.gathered.length > 1) return;
    this.work.begin();
    this.deps.batcher.add(CALL_ORDER.settle, this.flush);
  }

  private readonly flush = (): void => {
    this.work.track(this.store(this.gathered));
    this.gathered = [];
    this.work.end();
  };

  /** If the store closes first, the marks remain, and the next start treats those messages as in doubt. */
  private async store(settlements: Settlement[]): Promise<void> {
    const { store, clock } = this.deps;
    const firstTriedAt = clock.elapsed();
    let tries = 0;
    await retry(
      this.deps,
      'Storing outcomes',
      async () => {
        tries++;
        if (tries > 1) for (const one of settlements) one.lateMs = Math.round(clock.elapsed() - firstTriedAt);
        try {
          await store.settle(this.account.sending, settlements);
        } finally {
          // Claims wait only for the first try, so that a failing store cannot hold up the alarms in memory.
          if (tries === 1) this.closeDoubts(settlements);
        }
      },
      store.watchOpening(),
    );
    // The marks have only now been lifted, so there is room to claim again.
    if (tries > 1) this.wakeSenders();
  }

  private closeDoubts(settlements: Settlement[]): void {
    const doubts = settlements.filter(isDoubt).length;
    this.openDoubts -= doubts;
    if (doubts > 0) this.wakeSenders();
  }
}

function isDoubt({ kind }: Settlement): boolean {
  return kind === 'doubt';
}
