import { isPlainObject } from '../../common/values';
import type { OwnValue } from '../../outbox/body';
import { valueAt, withValueAt } from '../../sms/path';
import { kindOf, PlainCopier } from '../../sms/plain-data';
import type { FlowMessage } from '../api';

/** The flow message behind a send: a JSON copy for the store, and the rest in memory while the process lives. */

const MAX_COPY_BYTES = 64 * 1024;
const SHARED_ABOVE_BYTES = 2048;
const MAX_DEPTH = 32;
const NEVER_COPIED = ['req', 'res'];
/** What a property is taken to weigh when it is too large to measure, and at the least. */
const ASSUMED_BYTES = { large: 1024 * 1024, least: 4096, reference: 256 };

/** The properties that the JSON lacks or alters: `req`, `res`, Buffers, Dates, BigInts, Maps, anything large. */
export interface Live {
  properties: FlowMessage;
  /** Without `large`. */
  bytes: number;
  /** The values that are too large to copy, with their weights. Many messages may share one. */
  large: [value: unknown, bytes: number][];
}

export interface Captured {
  json: string;
  live?: Live;
}

interface Copy {
  key: string;
  /** The key and its value. */
  json: string;
  bytes: number;
}

/** Walks a value only as far as the copy's limit, so that a huge payload costs no more than a small one. */
class SizeMeter {
  size = 0;
  exact = true;
  /** The objects on the way to the present one, by depth. */
  private readonly way: object[] = [];

  measure(value: unknown, depth: number = 0): this {
    if (typeof value === 'string') this.size += value.length + 3;
    else if (typeof value !== 'object' || value === null) {
      this.size += 5;
      this.exact &&= value === null || value === undefined || typeof value === 'boolean' || Number.isFinite(value);
    } else if (ArrayBuffer.isView(value)) {
      this.size += value.byteLength * 2;
      this.exact = false;
    } else if (depth > MAX_DEPTH) this.size = Infinity;
    else if (depth > 0 && this.way.lastIndexOf(value, depth - 1) >= 0) {
      this.exact = false;
      // An instance that leads back to itself is something live, such as a connection, and no data for the disk.
      this.size += Array.isArray(value) || isLiteral(value) ? 13 : Infinity;
    } else {
      try {
        this.way[depth] = value;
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
    if (!isLiteral(value)) this.measureInstance(value, depth);
    for (const key in value) {
      if (this.size > MAX_COPY_BYTES) return;
      this.size += key.length + 3;
      this.measure((value as FlowMessage)[key], depth);
    }
  }

  private measureInstance(value: object, depth: number): void {
    this.exact = false;
    const kind = kindOf(value);
    if (kind === 'ArrayBuffer') this.size += (value as ArrayBuffer).byteLength * 2;
    if (kind !== 'Map' && kind !== 'Set') return;
    for (const item of value as Iterable<unknown>) {
      if (this.size > MAX_COPY_BYTES) return;
      this.measure(item, depth);
    }
  }
}

/** An object from a function node counts too, though its prototype is another realm's. */
function isLiteral(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function capture(msg: FlowMessage): Captured {
  if (msg.sms === undefined && msg.req === undefined && msg.res === undefined) {
    const { exact, size } = new SizeMeter().measure(msg);
    // An escaped character takes up to six bytes.
    if (exact && size * 6 <= MAX_COPY_BYTES) return { json: JSON.stringify(msg) };
  }
  const { copies, live } = copyMessage(msg);
  return { json: objectOf(copies), live };
}

/** For one of many messages that hold the same list: `json` has only the large properties, so it can be stored once. */
export function captureApart(msg: FlowMessage): Captured & { own?: OwnValue[] } {
  const { copies, live } = copyMessage(msg);
  const large = copies.filter(({ bytes }) => bytes > SHARED_ABOVE_BYTES);
  if (large.length === 0) return { json: objectOf(copies), live };
  const small = JSON.parse(objectOf(copies.filter((copy) => !large.includes(copy)))) as FlowMessage;
  const json = objectOf(large);
  // Equal copies then take up memory once while they await their commit.
  if (json !== latestShared) latestShared = json;
  return { json: latestShared, live, own: Object.entries(small).map(([key, value]) => [[key], value]) };
}

let latestShared = '';

/** A plain copy of a row or other value, within the limit of a stored copy. */
export function copyValue(value: unknown): { copy: unknown; live?: Live } {
  const isRow = isPlainObject(value);
  const { copies, live } = copyProperties(Object.entries(isRow ? value : { value }), []);
  const copy = JSON.parse(objectOf(copies)) as FlowMessage;
  return { copy: isRow ? copy : copy.value, live };
}

function copyMessage(msg: FlowMessage): { copies: Copy[]; live?: Live } {
  return copyProperties(
    Object.entries(msg).filter(([key]) => key !== 'sms'),
    NEVER_COPIED,
  );
}

function copyProperties(properties: [string, unknown][], neverCopied: string[]): { copies: Copy[]; live?: Live } {
  const live: Live = { properties: {}, bytes: 0, large: [] };
  const keepLive = (key: string, value: unknown, size: number): void => {
    const isLarge = size > MAX_COPY_BYTES && size < Infinity;
    live.properties[key] = value;
    if (isLarge) live.large.push([value, Math.max(size, ASSUMED_BYTES.large)]);
    live.bytes += isLarge ? ASSUMED_BYTES.reference : Math.max(size < Infinity ? size : 0, ASSUMED_BYTES.least);
  };
  const copies: (Copy & { value: unknown })[] = [];
  for (const [key, value] of properties) {
    if (value === undefined) continue;
    const meter = neverCopied.includes(key) ? undefined : new SizeMeter().measure(value);
    const json = meter && meter.size <= MAX_COPY_BYTES ? tryJson(key, value, meter.exact) : undefined;
    if (json) copies.push({ key, value, json, bytes: Buffer.byteLength(json) + 1 });
    if (!json || !meter?.exact) keepLive(key, value, meter?.size ?? 0);
  }
  let room = MAX_COPY_BYTES - 1;
  for (const copy of [...copies].sort((a, b) => a.bytes - b.bytes)) {
    room -= copy.bytes;
    if (room >= 0) continue;
    copies.splice(copies.indexOf(copy), 1);
    keepLive(copy.key, copy.value, copy.bytes);
  }
  return { copies, live: live.bytes > 0 ? live : undefined };
}

function objectOf(copies: Copy[]): string {
  return `{${copies.map(({ json }) => json).join()}}`;
}

function tryJson(key: string, value: unknown, isPlain: boolean): string | undefined {
  try {
    const copier = new PlainCopier(MAX_COPY_BYTES);
    const plain = isPlain ? value : copier.copy(value);
    return (copier.isWhole && JSON.stringify({ [key]: plain }).slice(1, -1)) || undefined;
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

/** Fills in a recipient's own values. A place that is taken stays as it is, as where the whole list is still at hand. */
export function withOwnValues(shared: FlowMessage, own: readonly OwnValue[] | undefined): FlowMessage {
  if (!own) return shared;
  let msg = shared;
  for (const [path, value] of own) msg = withValueAt(msg, path, valueAt(msg, path) ?? value);
  return msg;
}
