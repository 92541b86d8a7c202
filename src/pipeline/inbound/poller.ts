import { Timer } from '../../common/clock';
import { retry } from '../../common/job';
import { BackgroundLog } from '../../common/log';
import { PendingWork } from '../../common/pending-work';
import type { Arrival } from '../../outbox/account';
import type { Feed } from '../../providers/adapter';
import { POLL_SETTINGS } from '../../providers/definition';
import type { ProviderEvent } from '../../sms/events';
import type { Account } from '../accounts/account';
import type { Heard } from '../api';
import { type Listeners, listeningSince, noteCaughtUp } from './listening';
import type { Receiver } from './receiver';

const PAGES_PER_ROUND = 200;
/** Node-RED gives a node 15 seconds to close. */
const STOP_LIMIT_MS = 13_000;

type What = keyof Heard;

/** Fetches an account's reports and replies. Some providers hand each out only once, so what is fetched must be stored. */
export class Poller {
  private readonly timer: Timer;
  private readonly work = new PendingWork();
  private readonly led = new Set<string>();
  private readonly caughtUp = new Set<What>();
  private fetching?: What;
  private stopped = false;

  constructor(
    private readonly account: Account,
    private readonly deps: Listeners & { receiver: Receiver },
  ) {
    this.timer = new Timer(deps.clock, () => this.work.track(this.round()));
  }

  start(): void {
    if (this.account.adapter.feeds) this.timer.set(Math.min(this.intervalMs, 1000));
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.timer.clear();
    await this.work.idle(STOP_LIMIT_MS);
    if (this.fetching) {
      this.account.log.warn(
        `A poll for ${this.fetching} has not been stored yet. It goes on, but what it brings is lost if Node-RED ends first.`,
      );
    }
    const errors = new BackgroundLog(this.account.log, 'Handing over the polling');
    await Promise.all([...this.led].map((job) => this.deps.store.resign(job).catch(errors.failed)));
  }

  private get intervalMs(): number {
    return (this.account.settings.pollSeconds ?? POLL_SETTINGS.pollSeconds.default) * 1000;
  }

  private async round(): Promise<void> {
    const wasSuspended = this.deps.deploy.isSuspended;
    for (const what of ['reports', 'replies'] as const) {
      try {
        await this.poll(what);
      } catch (error) {
        if (!this.stopped) this.account.notePoll(what, this.account.failureOf(error));
      }
    }
    if (!this.stopped) this.timer.set(wasSuspended ? Math.min(this.intervalMs, 1000) : this.intervalMs);
  }

  private async poll(what: What): Promise<void> {
    const { account, deps } = this;
    const feed = account.adapter.feeds?.[what];
    const job = `${what}:${account.loginKey}`;
    for (let pages = 0; feed && pages < PAGES_PER_ROUND && !this.stopped && !deps.deploy.isSuspended; pages++) {
      const pollers = this.pollersOf(what);
      const ids = pollers.map(({ id }) => id);
      if (pollers[0] !== account || !(await this.isWanted(what, ids)) || !(await deps.store.lead(job))) return;
      this.led.add(job);
      const more = await this.fetchPage(what, feed, `cursor:${job}`, ids);
      if (!more) return;
    }
  }

  /** The nodes that could poll this account. The first does it for all: one that honours opt-outs, if there is one. */
  private pollersOf(what: What): Account[] {
    return this.deps.accounts
      .sharingLogin(this.account)
      .filter(({ adapter }) => adapter.feeds?.[what])
      .sort((a, b) => Number(b.settings.optOut) - Number(a.settings.optOut) || a.id.localeCompare(b.id));
  }

  private async isWanted(what: What, ids: string[]): Promise<boolean> {
    const { store, emitter } = this.deps;
    const isListenedTo = emitter.hasListener(what, ids) || (what === 'replies' && this.account.settings.optOut);
    if (isListenedTo && store.error) await this.probe(ids);
    // While the store fails, only an answer that is awaited is worth the risk of fetching what cannot be stored.
    if (isListenedTo && !store.error) return true;
    // A failed delivery ends the wait for a reply too.
    if (await store.isAwaited(ids, 'reply')) return true;
    return what === 'reports' && store.isAwaited(ids, 'delivered');
  }

  /** Nothing is taken from the provider until the store has shown that it can keep a page. */
  private probe(ids: string[]): Promise<void> {
    const { receiver, clock } = this.deps;
    return receiver.receivePage(this.account, [], { sharedWith: ids }, { name: 'probe', value: String(clock.now()) });
  }

  /** Gives whether there is more. */
  private async fetchPage(what: What, feed: Feed, cursorName: string, ids: string[]): Promise<boolean> {
    const { account, deps } = this;
    if (deps.deploy.isSuspended) return false;
    const emitFrom = what === 'replies' ? await listeningSince(deps, account) : undefined;
    const store = (events: ProviderEvent[], cursor: Arrival['cursor'], startedAt?: number): Promise<void> =>
      deps.receiver.receivePage(
        account,
        events,
        { sharedWith: ids, emitFrom, isBacklog: !this.caughtUp.has(what), startedAt },
        cursor,
      );
    if (deps.store.error) await this.probe(ids);
    const before = (await deps.store.value(cursorName)) ?? undefined;
    if (this.stopped) return false;

    // The page may come after a deploy has closed every node.
    const release = deps.retain();
    this.fetching = what;
    try {
      const { events, cursor, more, now } = await feed(before);
      const startedAt = what === 'replies' && now !== undefined ? now - deps.uptimeMs() : undefined;
      const moved = cursor === undefined || cursor === before ? undefined : { name: cursorName, value: cursor };
      if (events.length > 0 || moved) await retry(deps, 'Storing polled events', () => store(events, moved, startedAt));
      if (!this.stopped) account.notePoll(what);
      for (const sharer of this.pollersOf(what)) for (const event of events) sharer.noteEvent(event);
      if (!more && emitFrom && !this.stopped && deps.emitter.hasListener(what, ids)) await noteCaughtUp(deps, account);
      if (!more) this.caughtUp.add(what);
      return more;
    } finally {
      this.fetching = undefined;
      await release();
    }
  }
}
