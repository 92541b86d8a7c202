import type { FlowMessage } from '../api';
import type { Live } from './flow-message';

const LIVE_BUDGET_BYTES = 128 * 1024 * 1024;

/** Keeps the live properties until every recipient's output has fired. Past its budget the oldest are let go. */
export class LiveProperties {
  private readonly kept = new Map<string, Live & { uses: number }>();
  /** How many of those kept have each large value. It weighs once. */
  private readonly sharers = new Map<unknown, number>();
  private bytes = 0;

  keep(key: string, live: Live, uses: number): void {
    this.kept.set(key, { ...live, uses });
    this.bytes += live.bytes;
    for (const [value, bytes] of live.large) {
      const sharers = this.sharers.get(value) ?? 0;
      this.sharers.set(value, sharers + 1);
      if (sharers === 0) this.bytes += bytes;
    }
    if (this.bytes <= LIVE_BUDGET_BYTES) return;
    for (const oldest of this.kept.keys()) {
      if (this.bytes <= LIVE_BUDGET_BYTES || oldest === key) break;
      this.release(oldest, Infinity);
    }
  }

  /** Lays the live properties over the stored copy. Without them, Buffers at least become Buffers again. */
  restore(key: string, copy: FlowMessage): FlowMessage {
    const live = this.kept.get(key);
    if (live) return Object.assign(copy, live.properties);
    for (const [name, value] of Object.entries(copy)) {
      const { type, data } = (value ?? {}) as { type?: unknown; data?: unknown };
      if (type === 'Buffer' && Array.isArray(data)) copy[name] = Buffer.from(data as number[]);
    }
    return copy;
  }

  release(key: string, uses: number = 1): void {
    const live = this.kept.get(key);
    if (!live) return;
    live.uses -= uses;
    if (live.uses > 0) return;
    this.kept.delete(key);
    this.bytes -= live.bytes;
    for (const [value, bytes] of live.large) {
      const sharers = (this.sharers.get(value) ?? 1) - 1;
      this.sharers.set(value, sharers);
      if (sharers > 0) continue;
      this.sharers.delete(value);
      this.bytes -= bytes;
    }
  }
}
