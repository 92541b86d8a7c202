import { quote } from '../../src/common/errors';
import { isPlainObject } from '../../src/common/values';
import { withoutPadding } from '../../src/sms/padding';
import { bytesOf, kindOf } from '../../src/sms/plain-data';
import { asText, decodeBytes } from '../../src/sms/value-text';

/** Room for the 200 people that a step can have. */
export const LONGEST_RECIPIENTS = 8000;
/** Stands for what was cut. Its letters keep the fixed digits beside a placeholder from making a number. */
const CUT = '(too long)';
const ENTRY_ENDS = [',', ';', '\r', '\n', '\0'];
const MAX_DEPTH = 4;

/**
 * A placeholder in a step may bring a list, or people as the query action `onCall` gives them. A long one is cut between
 * two entries, since the start of a number may be somebody else's number.
 */
export function asRecipients(value: unknown, onCut: () => void): string {
  const entries: string[] = [];
  let room = LONGEST_RECIPIENTS;
  for (const entry of flatten(value, 0)) {
    const { text, isCut } = startOf(entry, Math.max(room, 0));
    if (room < 0 || (isCut && !text.endsWith('\0'))) {
      onCut();
      const end = Math.max(0, ...ENTRY_ENDS.map((mark) => text.lastIndexOf(mark)));
      return [...entries, withoutPadding(text.slice(0, end)), CUT].filter(Boolean).join(',');
    }
    const whole = withoutPadding(text);
    entries.push(whole);
    room -= whole.length + 1;
  }
  return entries.join(',');
}

function* flatten(value: unknown, depth: number): Generator<unknown> {
  if (depth < MAX_DEPTH && ['Array', 'Set', 'Map'].includes(kindOf(value))) {
    const items = (value as Set<unknown>).values();
    // An empty list counts as an entry, so that a huge list of them is cut too.
    let isEmpty = true;
    for (const item of items) {
      isEmpty = false;
      yield* flatten(item, depth + 1);
    }
    if (isEmpty) yield '';
  } else if (depth < MAX_DEPTH && isPlainObject(value))
    yield* flatten(value.number ?? value.name ?? quote(value), depth + 1);
  else yield value;
}

/** Other objects are only named, since the numbers in their JSON would be read as short codes. */
function startOf(entry: unknown, room: number): { text: string; isCut: boolean } {
  const bytes = bytesOf(entry);
  if (bytes) return { text: decodeBytes(bytes, room), isCut: bytes.length > room };
  const value = typeof entry === 'object' && entry !== null ? quote(entry) : entry;
  const text = typeof value === 'string' ? value : asText(value);
  return { text: text.slice(0, room), isCut: text.length > room };
}
