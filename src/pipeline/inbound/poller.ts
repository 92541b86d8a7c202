import { setTimeout as sleep } from 'node:timers/promises';
import { Timer } from '../../common/timer';
import type { Feed, FeedPage } from '../../providers/adapter';
import { STORE_RETRY_MS } from '../backoff';
import type { Core } from '../core';
import type { Gateway } from '../gateway';
import type { Log } from '../log';
import { Underway } from '../turn';
import type { Receiver } from './receiver';

const PAGES_PER_ROUND = 200;
const STOP_LIMIT_MS = 9000;

type What = 'reports' | 'replies';

/** Fetches an account's reports and replies. What such a call returns is gone from the provider, hence the care. */
export class Poller {
  private readonly alarm = new Timer(() => this.underway.track(this.round()));
  private readonly underway = new Underway();
  private readonly led = new Set<string>();
  private readonly failing = new Set<What>();
  private stopped = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly receiver: Receiver,
    private readonly core: Core,
    private readonly log: Log,
  ) {}

  start(): void {
    if (this.gateway.adapter.feeds) this.alarm.set(Math.min(this.intervalMs, 1000));
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.alarm.clear();
    await this.underway.idle(STOP_LIMIT_MS);
    await Promise.allSettled([...this.led].map((job) => this.core.store.resign(job)));
  }

  private get intervalMs(): number {
    return (this.gateway.settings.pollSeconds ?? 30) * 1000;
  }

  private async round(): Promise<void> {
    const wasPaused = this.core.paused;
    for (const what of ['reports', 'replies'] as const) {
      try {
        await this.poll(what);
      } catch (error) {
        const { code, message } = this.gateway.failureOf(error);
        if (code === 'store' || this.stopped || this.failing.has(what)) continue;
        this.log.warn(`Polling for ${what} failed. ${message}`);
        this.failing.add(what);
      }
    }
    if (!this.stopped) this.alarm.set(wasPaused ? Math.min(this.intervalMs, 1000) : this.intervalMs);
  }

  private async poll(what: What): Promise<void> {
    const feed = this.gateway.adapter.feeds?.[what];
    const job = `${what}:${this.gateway.source.via.account}`;
    for (let pages = 0; feed && pages < PAGES_PER_ROUND && !this.stopped && !this.core.paused; pages++) {
      const peers = this.peers(what);
      const ids = peers.map(({ id }) => id);
      if (peers[0] !== this.gateway || !(await this.isWanted(what, peers)) || !(await this.core.store.lead(job)))
        return;
      this.led.add(job);
      const more = await this.fetchPage(feed, `cursor:${job}`, ids);
      if (!this.stopped && this.failing.delete(what)) this.log.info(`Polling for ${what} works again.`);
      if (!more) return;
    }
  }

  /** The nodes that poll this account. The first does it for all: one that honours opt-outs, if there is one. */
  private peers(what: What): Gateway[] {
    return this.core
      .sharingAccount(this.gateway)
      .filter(({ adapter }) => adapter.feeds?.[what])
      .sort((a, b) => Number(b.settings.optOut) - Number(a.settings.optOut) || a.id.localeCompare(b.id));
  }

  private async isWanted(what: What, peers: Gateway[]): Promise<boolean> {
    const ids = peers.map(({ id }) => id);
    if (this.core.hasListener(what, ids) || (what === 'replies' && this.gateway.settings.optOut)) return true;
    // A failed delivery ends the wait for a reply too.
    if (await this.core.store.isAwaited(ids, 'reply')) return true;
    return what === 'reports' && this.core.store.isAwaited(ids, 'delivered');
  }

  /** Gives whether there is more. */
  private async fetchPage(feed: Feed, cursorName: string, peers: string[]): Promise<boolean> {
    // Nothing is taken from the provider until the store has shown that it can be written.
    if (this.core.storeError) await this.receiver.receivePage([], peers, { name: 'probe', value: String(Date.now()) });
    const cursor = (await this.core.store.value(cursorName)) ?? undefined;
    if (this.stopped) return false;
    const page = await feed(cursor);
    const moved = page.cursor !== undefined && page.cursor !== cursor;
    if (page.events.length > 0 || moved) await this.keep(page, peers, moved ? cursorName : undefined);
    return page.more;
  }

  private async keep(
    { events, cursor = '' }: FeedPage,
    peers: string[],
    cursorName: string | undefined,
  ): Promise<void> {
    const { store } = this.core;
    while (this.core.isOpen(store)) {
      try {
        return await this.receiver.receivePage(
          events,
          peers,
          cursorName ? { name: cursorName, value: cursor } : undefined,
        );
      } catch {
        await sleep(STORE_RETRY_MS, undefined, { ref: false });
      }
    }
    this.log.error(`${events.length} polled events are lost: the store was failing when Node-RED stopped.`);
  }
}
