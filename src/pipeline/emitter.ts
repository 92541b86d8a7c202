import { Timer } from '../common/timer';
import { messageOf } from '../message/errors';
import type { SmsRecord } from '../message/record';
import {
  type EventBatch,
  type EventList,
  INBOUND,
  type InboundEvent,
  type OutcomeEvent,
  type ReportEvent,
  REPORTS,
} from '../store/events';
import { STORE_RETRY_MS } from './backoff';
import type { Core } from './core';
import { copierOf, type FlowMessage, type LiveProperties } from './outbound/origin';
import { nextTurn, Underway } from './turn';

const EVENTS_PER_TURN = 200;
/** A flow takes a turn per wire. Acknowledging this late lets a send node further down store its message first. */
const TURNS_BEFORE_ACK = 8;
const STOP_LIMIT_MS = 3000;

export interface Outlet {
  /** Whether the nodes that it is wired to are still running. */
  intact(): boolean;
}

export interface SendOutlet extends Outlet {
  outcome(ok: boolean, msg: FlowMessage & { sms: SmsRecord }): void;
}

export interface Listener<Sms> extends Outlet {
  /** A provider node's id; empty for all. */
  provider: string;
  hear(sms: Sms): void;
}

export type ReportSms = ReportEvent['sms'] & { origin?: FlowMessage };

interface Emitted {
  seq: number;
  outlets: Outlet[];
  liveKeys: string[];
}

/** Hands stored events to the nodes, and deletes them only afterwards: a crash may repeat an event but never lose it. */
export class Emitter {
  readonly sendNodes = new Map<string, SendOutlet>();
  readonly reportNodes = new Set<Listener<ReportSms>>();
  readonly inboundNodes = new Set<Listener<InboundEvent['sms']>>();
  /** Emitted and not yet known to be deleted. */
  private readonly held = new Set<number>();
  private unacknowledged: number[] = [];
  private readonly underway = new Underway();
  private readonly retry = new Timer(() => this.wake());
  private running = false;
  private more = false;

  constructor(
    private readonly core: Core,
    private readonly live: LiveProperties,
  ) {}

  wake(): void {
    this.more = true;
    if (this.running || this.core.paused) return;
    this.running = true;
    this.underway.track(this.run());
  }

  async idle(): Promise<void> {
    await this.underway.idle(STOP_LIMIT_MS);
    this.retry.clear();
  }

  private async run(): Promise<void> {
    try {
      if (this.unacknowledged.length > 0) await this.acknowledge(this.unacknowledged.splice(0));
      while (this.more && !this.core.paused) {
        this.more = false;
        const batches = await this.core.store.takeEvents([...this.held]);
        if (batches.length > 1) this.more = true;
        while (batches.length > 0 && !this.core.paused) await this.emitSome(batches);
      }
    } catch {
      if (!this.core.paused) this.retry.set(STORE_RETRY_MS);
    } finally {
      this.running = false;
    }
  }

  private async emitSome(batches: EventBatch[]): Promise<void> {
    const emitted: Emitted[] = [];
    for (let count = 0; count < EVENTS_PER_TURN;) {
      const batch = batches.shift();
      if (!batch) break;
      const list = JSON.parse(batch.data) as EventList<never>;
      count += list.entries.length;
      this.held.add(batch.seq);
      emitted.push(this.emit(batch, list));
    }
    await nextTurn();
    // Node-RED delivers a turn later, and drops what is on the wire to a node that a deploy closed meanwhile.
    const arrived = emitted.filter(({ outlets }) => !this.core.paused || outlets.every((outlet) => outlet.intact()));
    for (const { seq } of emitted.filter((batch) => !arrived.includes(batch))) this.held.delete(seq);
    for (const { liveKeys } of arrived) for (const key of liveKeys) this.live.release(key);
    this.underway.track(this.acknowledgeLater(arrived.map(({ seq }) => seq)));
  }

  private emit({ seq, channel }: EventBatch, { entries, origins }: EventList<never>): Emitted {
    const emitted: Emitted = { seq, outlets: [], liveKeys: [] };
    const sendNode = this.sendNodes.get(channel);
    const copiers: Record<number, () => FlowMessage> = {};
    let unheard = 0;
    for (const [event, stored] of entries) {
      const origin =
        typeof stored === 'number' ? (copiers[stored] ??= copierOf(origins[stored] ?? {}))() : (stored ?? undefined);
      try {
        if (channel === INBOUND) this.broadcast(this.inboundNodes, event as InboundEvent, emitted);
        else if (channel === REPORTS) this.report(event, origin, emitted);
        else if (!this.tell(sendNode, event, origin ?? {}, emitted)) unheard++;
      } catch (error) {
        this.core.log.error(`An SMS event could not be emitted: ${messageOf(error)}`);
      }
    }
    if (sendNode) emitted.outlets.push(sendNode);
    if (unheard > 0) {
      const { sms } = entries.map(([event]) => event as OutcomeEvent).find(({ ok }) => !ok) as OutcomeEvent;
      this.core.log.warn(
        `${unheard} messages of the deleted or disabled send node ${channel} failed. The first: ${sms.error?.message}`,
      );
    }
    return emitted;
  }

  /** Gives false for a failure whose send node is gone. That one goes to the report nodes instead. */
  private tell(
    node: SendOutlet | undefined,
    { ok, sms, live }: OutcomeEvent,
    origin: FlowMessage,
    emitted: Emitted,
  ): boolean {
    if (live) emitted.liveKeys.push(live);
    if (node) node.outcome(ok, Object.assign(live ? this.live.restore(live, origin) : origin, { sms }));
    else if (!ok) this.report({ providers: [], sms: { ...sms, matched: true } }, origin, emitted);
    return ok || node !== undefined;
  }

  private report({ providers, sms }: ReportEvent, origin: FlowMessage | undefined, emitted: Emitted): void {
    this.broadcast(this.reportNodes, { providers, sms: origin ? Object.assign(sms, { origin }) : sms }, emitted);
  }

  /** With no providers named, every listener gets it. Each gets a copy of its own. */
  private broadcast<Sms>(
    listeners: Set<Listener<Sms>>,
    { providers, sms }: { providers: string[]; sms: Sms },
    emitted: Emitted,
  ): void {
    const hearers = [...listeners].filter(
      ({ provider }) => !provider || providers.length === 0 || providers.includes(provider),
    );
    for (const listener of hearers) {
      if (!emitted.outlets.includes(listener)) emitted.outlets.push(listener);
      listener.hear(listener === hearers.at(-1) ? sms : copyOf(sms));
    }
  }

  private async acknowledgeLater(seqs: number[]): Promise<void> {
    for (let turns = 1; turns < TURNS_BEFORE_ACK; turns++) await nextTurn();
    await this.acknowledge(seqs);
  }

  private async acknowledge(seqs: number[]): Promise<void> {
    try {
      await this.core.store.ackEvents(seqs);
      for (const seq of seqs) this.held.delete(seq);
    } catch {
      this.unacknowledged.push(...seqs);
      if (!this.core.paused) this.retry.set(STORE_RETRY_MS);
    }
  }
}

function copyOf<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value)) as Value;
}
