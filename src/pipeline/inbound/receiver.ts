import { PendingWork } from '../../common/pending-work';
import type { Arrival, ReceivingAccount } from '../../outbox/account';
import type { ProviderEvent } from '../../sms/events';
import { fromNetwork, tryNumber } from '../../sms/phone';
import { PartlyStored } from '../../store/store';
import type { Account } from '../accounts/account';
import { CALL_ORDER } from '../common/batcher';
import type { Services } from '../common/services';

const STOP_LIMIT_MS = 3000;

/** The one way into the store for the providers' events, whether they came by link, webhook or polling. */
export class Receiver {
  private readonly gathering = new Map<Account, { events: ProviderEvent[]; stored: Promise<void> }>();
  private readonly work = new PendingWork();

  constructor(private readonly deps: Services) {}

  /** Resolves once the events are on disk. An account's events of one turn share a store call. */
  receive(account: Account, events: readonly ProviderEvent[]): Promise<void> {
    if (events.length === 0) return Promise.resolve();
    const gathered = this.gathering.get(account) ?? this.gather(account);
    for (const event of events) {
      gathered.events.push(tidy(account, event));
      account.noteEvent(event);
    }
    // Events that were kept must not fail with others that came in the same turn.
    return gathered.stored.catch((error) => {
      if (!(error instanceof PartlyStored && events.every((event) => error.stored.has(event)))) throw error;
    });
  }

  /** A polled page belongs to all the nodes on the account, and moves its cursor in the same commit. */
  receivePage(
    account: Account,
    events: readonly ProviderEvent[],
    polled: Pick<ReceivingAccount, 'sharedWith' | 'emitFrom' | 'isBacklog' | 'startedAt'>,
    cursor: Arrival['cursor'],
  ): Promise<void> {
    const receiving = { ...account.receiving, ...polled };
    return this.deps.store.receive([
      {
        account: receiving,
        events: events.map((event) => tidy(account, event)),
        cursor,
        arrivedAt: this.deps.clock.now(),
        arrivedTick: this.deps.tick(),
      },
    ]);
  }

  idle(): Promise<void> {
    return this.work.idle(STOP_LIMIT_MS);
  }

  private gather(account: Account): { events: ProviderEvent[]; stored: Promise<void> } {
    const events: ProviderEvent[] = [];
    const arrivedAt = this.deps.clock.now();
    const arrivedTick = this.deps.tick();
    const startedAt = Math.floor(arrivedAt - this.deps.uptimeMs());
    const stored = new Promise<void>((resolve) => {
      this.deps.batcher.add(CALL_ORDER.receive, () => {
        this.gathering.delete(account);
        resolve(
          this.deps.store.receive([
            {
              account: { ...account.receiving, followUpMs: account.sending.followUpMs, startedAt },
              events,
              arrivedAt,
              arrivedTick,
            },
          ]),
        );
      });
    });
    this.work.track(stored);
    this.gathering.set(account, { events, stored });
    return { events, stored };
  }
}

/** Removes secrets, and writes a sender's number in full. */
function tidy(account: Account, event: ProviderEvent): ProviderEvent {
  event.raw = account.redact(event.raw);
  if (event.type === 'report') {
    if (event.error) event.error = account.redactFailure(event.error);
    if (event.otherwise) tidy(account, event.otherwise);
  } else if (event.type !== 'click' && tryNumber(event.from, account.settings.country)) {
    event.from = fromNetwork(event.from, account.settings.country);
  }
  return event;
}
