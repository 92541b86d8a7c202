import { nextTurn } from '../../common/next-turn';
import { SmsError } from '../../message/errors';
import { isPlainObject } from '../../message/options';
import { splitRecipients, tryNumber } from '../../message/phone';
import { isBlank } from '../../message/settings';
import type { FlowMessage } from '../common/flow-message';
import type { SendRequest } from './request';

export const MAX_RECIPIENTS = 100_000;
const ROWS_PER_TURN = 2000;
const DEVICE_ADDRESS = /^\d{1,3}(\.\d{1,3}){3}$|^[1-9]\d*\//;

/** One recipient, not yet checked. Entries with the same text and options share their `content`. */
export interface Entry {
  to: unknown;
  content: Content;
}

export interface Content {
  text: unknown;
  /** The payload row that it came from, whose other columns may be options. */
  row?: Record<string, unknown>;
}

export function column(row: unknown, name: string): unknown {
  if (!isPlainObject(row)) return undefined;
  if (name in row) return row[name];
  // `trim` also removes the byte-order mark that a file leaves on its first column.
  const key = Object.keys(row).find((other) => other.trim().toLowerCase() === name);
  return key === undefined ? undefined : row[key];
}

function isEmptyRow(row: unknown): boolean {
  return isBlank(row) || (isPlainObject(row) && Object.values(row).every(isBlank));
}

const isPadded = (cell: unknown): cell is string => typeof cell === 'string' && cell !== cell.trim();

/** The space that a list has after each comma does not belong in the text. */
function withTrimmedCells(row: unknown): unknown {
  if (!isPlainObject(row) || !Object.values(row).some(isPadded)) return row;
  return Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, isPadded(cell) ? cell.trim() : cell]));
}

/** The payload's rows, if it is `{ to, text, … }` or an array of those and the node leaves something to them. */
function rowsOf({ msg: { payload }, to, text }: SendRequest): unknown[] | undefined {
  if (typeof payload !== 'object' || payload === null) return undefined;
  const rows: unknown[] = Array.isArray(payload) ? payload : [payload];
  const has = (name: string): boolean => rows.some((row) => column(row, name) !== undefined);
  return (!text && has('text')) || (!to && has('to')) ? rows : undefined;
}

function recipientsOf({ msg, to }: SendRequest, country: string): unknown[] {
  if (to) return splitRecipients(to.value);
  if (!isBlank(msg.to)) return splitRecipients(msg.to);
  if (isPhoneNumber(msg.topic, country)) return [msg.topic];
  // A message from another send node stands for its recipient. An inbound record has no status, and its `to` is us.
  return isPlainObject(msg.sms) && msg.sms.status ? splitRecipients(msg.sms.to) : [];
}

/** Stricter than for a recipient given as one: a topic is often a device's address, such as 1/2/3 or 192.168.10.100. */
function isPhoneNumber(topic: unknown, country: string): boolean {
  const number = tryNumber(topic, country);
  if (number === undefined) return false;
  return number === String(topic) || (number.startsWith('+') && !DEVICE_ADDRESS.test(String(topic)));
}

/** Gives at least one entry: a missing recipient is an entry that fails. Only a long list of rows takes a promise. */
export function listEntries(request: SendRequest, country: string): Entry[] | Promise<Entry[]> {
  const rows = rowsOf(request);
  if (rows) return listRows(request, request.to ? ownRowsOf(request.msg, rows) : rows, country);
  const content = { text: request.text ? request.text(request.msg.payload) : request.msg.payload };
  return withinLimit(entriesOf(recipientsOf(request, country), content));
}

function listRows(request: SendRequest, rows: unknown[], country: string): Entry[] | Promise<Entry[]> {
  const ownRecipients = !request.to && rows.some((row) => column(row, 'to') !== undefined);
  const common = ownRecipients ? [] : recipientsOf(request, country);
  const entries: Entry[] = [];
  const add = (row: unknown): void => {
    if (isEmptyRow(row)) return;
    const content = {
      text: request.text ? request.text(withTrimmedCells(row)) : column(row, 'text'),
      row: isPlainObject(row) ? row : undefined,
    };
    for (const entry of entriesOf(ownRecipients ? splitRecipients(column(row, 'to')) : common, content))
      entries.push(entry);
    withinLimit(entries);
  };
  const finish = (): Entry[] => (entries.length > 0 ? entries : entriesOf([], { text: undefined }));
  if (rows.length <= ROWS_PER_TURN) {
    rows.forEach(add);
    return finish();
  }
  return (async () => {
    for (let start = 0; start < rows.length; start += ROWS_PER_TURN) {
      rows.slice(start, start + ROWS_PER_TURN).forEach(add);
      await nextTurn();
    }
    return finish();
  })();
}

function entriesOf(recipients: unknown[], content: Content): Entry[] {
  return recipients.length > 0 ? recipients.map((to) => ({ to, content })) : [{ to: undefined, content }];
}

function withinLimit(entries: Entry[]): Entry[] {
  if (entries.length <= MAX_RECIPIENTS) return entries;
  throw new SmsError('invalid_recipient', `One message may have at most ${MAX_RECIPIENTS} recipients. Split the list.`);
}

/** A fingerprint of a list of recipients, by which a later send node knows it again. FNV-1a, as it need only be quick. */
export function fingerprintOf(entries: readonly Entry[]): string {
  let hash = 0x811c9dc5;
  for (const { to } of entries) {
    const text = typeof to === 'string' || typeof to === 'number' ? `${to},` : ',';
    for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return `${entries.length}-${(hash >>> 0).toString(36)}`;
}

/**
 * A message that left a send node still holds its whole list, but stands for one recipient. Fed to another send node,
 * it must not go to everybody again.
 */
export function ownEntryOf(msg: FlowMessage, entries: readonly Entry[], fingerprint: string): Entry | undefined {
  const list = isPlainObject(msg.sms) ? msg.sms.list : undefined;
  return isPlainObject(list) && list.id === fingerprint ? entries[Number(list.index)] : undefined;
}

/** Likewise, such a message stands for one row when the next node sends it to somebody else. */
function ownRowsOf(msg: FlowMessage, rows: unknown[]): unknown[] {
  if (!isPlainObject(msg.sms) || !msg.sms.list) return rows;
  const entries = rows.flatMap((row) => {
    const content = { text: undefined, row: isPlainObject(row) ? row : undefined };
    return isEmptyRow(row) ? [] : entriesOf(splitRecipients(column(row, 'to')), content);
  });
  const own = ownEntryOf(msg, entries, fingerprintOf(entries));
  return own ? [own.content.row] : rows;
}
