/** The flow message behind a send: a JSON copy for the store, and the rest in memory while the process lives. */

export type FlowMessage = Record<string, unknown>;

const MAX_COPY_BYTES = 64 * 1024;
const SHARED_ABOVE_BYTES = 2048;
const MAX_DEPTH = 32;
const LIVE_BUDGET_BYTES = 128 * 1024 * 1024;
/** What a property is taken to weigh when it is too large to measure, and at the least. */
const ASSUMED_BYTES = { large: 1024 * 1024, least: 4096 };

export interface Captured {
  json: string;
  /** The properties that the JSON lacks or alters: `req`, `res`, Buffers, Dates, anything large. */
  live?: { properties: FlowMessage; bytes: number };
}

/** Walks a value only as far as the copy's limit, so that a huge payload costs no more than a small one. */
class SizeMeter {
  size = 0;
  exact = true;

  measure(value: unknown, depth: number = 0): this {
    if (typeof value === 'string') this.size += value.length + 3;
    else if (typeof value !== 'object' || value === null) {
      this.size += 5;
      this.exact &&= value === null || value === undefined || typeof value === 'boolean' || Number.isFinite(value);
    } else if (ArrayBuffer.isView(value)) {
      this.size += value.byteLength * 2;
      this.exact = false;
    } else if (depth > MAX_DEPTH) this.size = Infinity;
    else {
      try {
        this.measureChildren(value, depth + 1);
      } catch {
        // A getter threw, so the value cannot be copied.
        this.size = Infinity;
      }
    }
    return this;
  }

  private measureChildren(value: object, depth: number): void {
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length && this.size <= MAX_COPY_BYTES; index++)
        this.measure(value[index], depth);
      return;
    }
    // An object from a function node is plain too, though its prototype is another realm's.
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype !== null && Object.getPrototypeOf(prototype) !== null) this.exact = false;
    for (const key in value) {
      if (this.size > MAX_COPY_BYTES) return;
      this.size += key.length + 3;
      this.measure((value as FlowMessage)[key], depth);
    }
  }
}

export function capture(msg: FlowMessage): Captured {
  if (msg.sms === undefined && msg.req === undefined && msg.res === undefined) {
    const { exact, size } = new SizeMeter().measure(msg);
    // An escaped character takes up to six bytes.
    if (exact && size * 6 <= MAX_COPY_BYTES) return { json: JSON.stringify(msg) };
  }

  const properties: FlowMessage = {};
  let liveBytes = 0;
  const keepLive = (key: string, bytes: number): void => {
    properties[key] = msg[key];
    liveBytes += Math.max(bytes, ASSUMED_BYTES.least);
  };
  const copies: { key: string; json: string; bytes: number }[] = [];
  for (const [key, value] of Object.entries(msg)) {
    if (key === 'sms' || value === undefined) continue;
    const meter = key === 'req' || key === 'res' ? undefined : new SizeMeter().measure(value);
    const json = meter && meter.size <= MAX_COPY_BYTES ? tryJson(key, value) : undefined;
    if (json) copies.push({ key, json, bytes: Buffer.byteLength(json) + 1 });
    if (!json || !meter?.exact) keepLive(key, weightOf(meter));
  }
  let room = MAX_COPY_BYTES - 1;
  for (const copy of [...copies].sort((a, b) => a.bytes - b.bytes)) {
    if ((room -= copy.bytes) >= 0) continue;
    copies.splice(copies.indexOf(copy), 1);
    keepLive(copy.key, copy.bytes);
  }
  return {
    json: `{${copies.map(({ json }) => json).join()}}`,
    live: liveBytes ? { properties, bytes: liveBytes } : undefined,
  };
}

function weightOf(meter: SizeMeter | undefined): number {
  if (!meter || meter.size === Infinity) return 0;
  return meter.size > MAX_COPY_BYTES ? Math.max(meter.size, ASSUMED_BYTES.large) : meter.size;
}

function tryJson(key: string, value: unknown): string | undefined {
  try {
    return JSON.stringify({ [key]: value }).slice(1, -1) || undefined;
  } catch {
    return undefined;
  }
}

/** Gives each recipient of a list its own copy, but for large properties, such as the list itself: those are shared. */
export function copierOf(origin: FlowMessage): () => FlowMessage {
  const large = Object.entries(origin).filter(([, value]) => new SizeMeter().measure(value).size > SHARED_ABOVE_BYTES);
  const json = JSON.stringify({ ...origin, ...Object.fromEntries(large.map(([key]) => [key, null])) });
  return () => {
    const copy = JSON.parse(json) as FlowMessage;
    for (const [key, value] of large) copy[key] = value;
    return copy;
  };
}

/** Holds the live properties until every recipient's output has fired. Past its budget the oldest are let go. */
export class LiveProperties {
  private readonly held = new Map<string, { properties: FlowMessage; bytes: number; uses: number }>();
  private bytes = 0;

  hold(key: string, live: NonNullable<Captured['live']>, uses: number): void {
    for (const oldest of this.held.keys()) {
      if (this.bytes + live.bytes <= LIVE_BUDGET_BYTES) break;
      this.release(oldest, Infinity);
    }
    this.held.set(key, { ...live, uses });
    this.bytes += live.bytes;
  }

  /** Lays the live properties over the stored copy. Without them, Buffers at least become Buffers again. */
  restore(key: string, copy: FlowMessage): FlowMessage {
    const live = this.held.get(key);
    if (live) return Object.assign(copy, live.properties);
    for (const [name, value] of Object.entries(copy)) {
      const { type, data } = (value ?? {}) as { type?: unknown; data?: unknown };
      if (type === 'Buffer' && Array.isArray(data)) copy[name] = Buffer.from(data as number[]);
    }
    return copy;
  }

  release(key: string, uses: number = 1): void {
    const live = this.held.get(key);
    if (!live || (live.uses -= uses) > 0) return;
    this.held.delete(key);
    this.bytes -= live.bytes;
  }
}
