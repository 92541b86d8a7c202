import { withoutPadding } from './padding';
import { bytesOf, kindOf, PlainCopier } from './plain-data';

/** Far more than any message can hold. */
const LONGEST_JSON = 200_000;
const UTF8_BYTES = 4;
const NOT_TEXT = /[^\P{Cc}\t\n\r\f]/u;

/**
 * Any value of a flow as a person should read it. An alarm with one value missing is still worth sending, so that
 * value is left blank. Past `wanted` characters the rest may be left out.
 */
export function asText(value: unknown, wanted: number = Infinity): string {
  if (typeof value === 'string') return withoutPadding(value);
  if (value === undefined || value === null || typeof value === 'function') return '';
  if (typeof value !== 'object') return String(value);
  try {
    if (kindOf(value) === 'Error') return asText((value as Error).message || (value as Error).name);
    const top = readable(value, wanted);
    if (typeof top === 'string') return top;
    const room = Math.min(wanted, LONGEST_JSON);
    const plain = new PlainCopier(room, (inner) => readable(inner, room)).copy(top);
    return typeof plain === 'string' ? plain : (JSON.stringify(plain) ?? '');
  } catch {
    return '';
  }
}

/** Bytes are the text that they spell. Those that spell none, such as a register's, are a list of numbers. */
function readable(value: unknown, wanted: number): unknown {
  if (typeof value === 'string') return withoutPadding(value);
  const bytes = typeof value === 'object' ? bytesOf(value) : undefined;
  if (!bytes) return value;
  const text = withoutPadding(decodeBytes(bytes, wanted * UTF8_BYTES));
  return NOT_TEXT.test(text) ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length) : text;
}

/** Reads at most `limit` bytes as UTF-8, or else as the Western code page that most PLCs write. */
export function decodeBytes(bytes: Uint8Array, limit: number): string {
  const start = bytes.subarray(0, limit);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(start, { stream: start.length < bytes.length });
  } catch {
    return new TextDecoder('windows-1252').decode(start);
  }
}
