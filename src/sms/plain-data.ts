/** Flows give values that JSON refuses or empties: a BigInt, a Map, a Set, an Error, a typed array, a circle. */

const MAX_DEPTH = 64;

/** Function nodes run in another realm, where `instanceof` fails. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && kindOf(value) === 'Uint8Array';
}

/** The bytes of a Buffer, or of anything else that is only bytes. */
export function bytesOf(value: unknown): Uint8Array | undefined {
  if (isBytes(value)) return value;
  const kind = kindOf(value);
  if (kind === 'ArrayBuffer') return new Uint8Array(value as ArrayBuffer);
  if (kind !== 'DataView') return undefined;
  const { buffer, byteOffset, byteLength } = value as DataView;
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Makes a copy that JSON can hold. It stops once that JSON would pass `room` characters, so a huge value costs little. */
export class PlainCopier {
  private readonly ancestors: object[] = [];

  constructor(
    private room: number,
    /** Sees each value first, and may give another in its place. */
    private readonly replace: (value: unknown) => unknown = (value) => value,
  ) {}

  /** Whether nothing has been left out for lack of room. */
  get isWhole(): boolean {
    return this.room >= 0;
  }

  copy(given: unknown): unknown {
    const value = this.replace(given);
    this.room--;
    if (typeof value === 'string') return this.cut(value);
    // Digits that a number cannot hold are kept as text.
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    if (typeof value !== 'object' || value === null) return typeof value === 'function' ? undefined : value;
    if (this.ancestors.includes(value)) return '[Circular]';
    if (this.ancestors.length >= MAX_DEPTH) return '[Too deep]';
    this.ancestors.push(value);
    try {
      return this.copyObject(value);
    } finally {
      this.ancestors.pop();
    }
  }

  private cut(text: string): string {
    const kept = text.slice(0, Math.max(this.room, 0));
    this.room -= text.length;
    return kept;
  }

  private copyObject(value: object): unknown {
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON === 'function') {
      if (isBytes(value)) return { type: 'Buffer', data: this.copyItems(value) };
      const own: unknown = toJSON.call(value);
      if (own !== value) return this.copy(own);
    }
    if (Array.isArray(value)) return this.copyItems(value);
    const bytes = bytesOf(value);
    if (bytes || ArrayBuffer.isView(value)) return this.copyItems(bytes ?? (value as Uint16Array));
    switch (kindOf(value)) {
      case 'Set':
        return this.copyItems(value as Set<unknown>);
      case 'Map':
        return this.copyEntries(value as Map<unknown, unknown>);
      case 'Error': {
        const { name, message } = value as Error;
        return this.copyEntries([['name', name], ['message', message], ...propertiesOf(value)]);
      }
      case 'RegExp':
        return this.cut(String(value));
      case 'String':
      case 'Number':
      case 'Boolean':
      case 'BigInt':
        return this.copy(value.valueOf());
      default:
        return this.copyEntries(propertiesOf(value));
    }
  }

  private copyItems(items: Iterable<unknown>): unknown[] {
    const copies: unknown[] = [];
    for (const item of items) {
      if (!this.isWhole) break;
      copies.push(this.copy(item));
    }
    return copies;
  }

  private copyEntries(entries: Iterable<[unknown, unknown]>): Record<string, unknown> {
    const copies: [string, unknown][] = [];
    for (const [key, value] of entries) {
      if (!this.isWhole) break;
      const name = typeof key === 'object' ? JSON.stringify(this.copy(key)) : this.cut(String(key));
      copies.push([name, this.copy(value)]);
    }
    return Object.fromEntries(copies);
  }
}

/** A getter that throws costs only its own property. */
function* propertiesOf(value: object): Generator<[string, unknown]> {
  for (const key of Object.keys(value)) {
    try {
      yield [key, (value as Record<string, unknown>)[key]];
    } catch {
      continue;
    }
  }
}
