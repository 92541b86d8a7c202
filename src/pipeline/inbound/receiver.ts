import type { ProviderEvent } from '../../message/events';
import { tryNumber } from '../../message/phone';
import type { Arrival } from '../../store/store';
import type { Core } from '../core';
import type { Gateway } from '../gateway';
import { STAGE, Underway } from '../turn';

const STOP_LIMIT_MS = 3000;

/** The one way into the store for a provider's events, whether they came by link, webhook or polling. */
export class Receiver {
  private gathering?: { events: ProviderEvent[]; stored: Promise<void> };
  private readonly underway = new Underway();

  constructor(
    private readonly gateway: Gateway,
    private readonly core: Core,
  ) {}

  /** Resolves once the events are on disk. A turn's events share one store call. */
  receive(events: readonly ProviderEvent[]): Promise<void> {
    if (events.length === 0) return Promise.resolve();
    this.gathering ??= this.gather();
    for (const event of events) this.gathering.events.push(this.tidy(event));
    return this.gathering.stored;
  }

  /** For a polled page, which belongs to all the nodes on the account and moves its cursor in the same commit. */
  receivePage(events: readonly ProviderEvent[], sharedWith: string[], cursor: Arrival['cursor']): Promise<void> {
    const source = { ...this.gateway.source, sharedWith };
    return this.core.store.receive([{ source, events: events.map((event) => this.tidy(event)), cursor }]);
  }

  idle(): Promise<void> {
    return this.underway.idle(STOP_LIMIT_MS);
  }

  private gather(): NonNullable<Receiver['gathering']> {
    const events: ProviderEvent[] = [];
    const stored = new Promise<void>((resolve) => {
      this.core.turn.add(STAGE.receive, () => {
        this.gathering = undefined;
        resolve(this.core.store.receive([{ source: this.gateway.source, events }]));
      });
    });
    this.underway.track(stored);
    return { events, stored };
  }

  private tidy(event: ProviderEvent): ProviderEvent {
    const { gateway } = this;
    event.raw = gateway.redact(event.raw);
    if (event.type === 'report') {
      if (event.error) event.error = gateway.redactFailure(event.error);
    } else if (event.type !== 'click' && /^\d{7,}$/.test(event.from)) {
      event.from = tryNumber(event.from, gateway.settings.country) ?? event.from;
    }
    return event;
  }
}
