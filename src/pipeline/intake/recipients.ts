import { andThen, type MaybePromise } from '../../common/async';
import { SmsError } from '../../common/errors';
import { isPlainObject } from '../../common/values';
import { pathIn } from '../../sms/headings';
import { type Path, valueAt } from '../../sms/path';
import { splitRecipients, tryNumber } from '../../sms/phone';
import { isBlank } from '../../sms/settings';
import type { FlowMessage, SendRequest } from '../api';
import { askOnce, fingerprintOf, type ListPlace, placeOf } from './list-place';
import { column, isEmptyRow, ownHeading, readEach } from './rows';

export const MAX_RECIPIENTS = 100_000;
const DEVICE_ADDRESS = /^\d{1,3}(\.\d{1,3}){3}$|^[1-9]\d*\//;
const MSG_TO = ['to'];

/** One recipient, not yet checked. */
export interface Recipient {
  /** An `SmsError` if it could not be read. */
  to: unknown;
  /** The index of its row in the payload. */
  row?: number;
  /** Where the flow message names it among others. The path starts at the message, with the row as its payload. */
  among?: Path;
}

export interface Recipients {
  /** At least one: a missing recipient is one that fails. */
  all: Recipient[];
  /** The payload's rows, if it is read as such. */
  rows?: unknown[];
  /** Set when the message came from another send node and stands for one recipient or row of its list. */
  place?: ListPlace;
  /** Set when every row goes to the same recipients. */
  common?: Recipient[];
}

type RecipientsOfRow = (row: unknown) => MaybePromise<Recipient[]>;

export function listRecipients(request: SendRequest, country: string): MaybePromise<Recipients> {
  const place = placeOf(request.msg);
  const { payload } = request.msg;
  if (Array.isArray(payload)) return ofArray(request, payload, country, place);
  const found = withoutRows(request, country, place);
  return isRow(request, place) ? forRow(found, [payload], 0) : found;
}

/** Whether the payload is one row: one that the node leaves something to, or one that came out of a list. */
function isRow({ msg: { payload }, to, text, sources }: SendRequest, place: ListPlace | undefined): boolean {
  if (!isPlainObject(payload)) return false;
  if (place && (sources?.to?.columns.length || sources?.text?.columns.length)) return true;
  return (!to && column(payload, 'to') !== undefined) || (!text && column(payload, 'text') !== undefined);
}

function ofArray(
  request: SendRequest,
  rows: unknown[],
  country: string,
  place: ListPlace | undefined,
): MaybePromise<Recipients> {
  const { to, text, sources } = request;
  if (to?.ofRow) return ofEachRow(rows, place, sources?.to, ofExpression(to.ofRow, sources?.to?.path));
  if (!to && hasColumn(rows, 'to', place)) return ofEachRow(rows, place, 'to', ofToColumn);

  const hasTexts = !text && hasColumn(rows, 'text', place);
  const row = place && (hasTexts || sources?.text?.columns.length) ? ownRow(rows, place) : undefined;
  if (row !== undefined) return { ...forRow(withoutRows(request, country, place), rows, row), place };
  if (!hasTexts) return withoutRows(request, country, place);
  const common = named(request, country);
  const found = ofEachRow(rows, place, fingerprintOf(common), () => common);
  return andThen(found, (recipients) => ({ ...recipients, common }));
}

function forRow({ all, place }: Recipients, rows: unknown[], row: number): Recipients {
  return { all: all.map(({ to, among }) => ({ to, row, among })), rows, place };
}

function hasColumn(rows: unknown[], name: string, place: ListPlace | undefined): boolean {
  const ask = (): boolean => rows.some((row) => column(row, name) !== undefined);
  return place ? askOnce(rows, place, `has ${name}`, ask) : ask();
}

function withoutRows(request: SendRequest, country: string, place: ListPlace | undefined): Recipients {
  if (!place) return { all: named(request, country) };
  const source = request.to ? request.to.value : (column(request.msg.payload, 'to') ?? request.msg.to);
  const own = askOnce(source, place, request.sources?.to, () => ifSameList(named(request, country), place));
  return ownOf(own, place) ?? { all: named(request, country) };
}

/** The recipients that the node or the message names, apart from a list of rows. */
function named({ msg, to, sources }: SendRequest, country: string): Recipient[] {
  if (to) return split(to.value, pathOfValue(msg, sources?.to?.path, to.value));
  if (column(msg.payload, 'to') !== undefined) return ofToColumn(msg.payload);
  if (!isBlank(msg.to)) return split(msg.to, MSG_TO);
  if (isPhoneNumber(msg.topic, country)) return [{ to: msg.topic }];
  // A message from another send node stands for its recipient. An inbound record has no status, and its `to` is us.
  return split(isPlainObject(msg.sms) && msg.sms.status ? msg.sms.to : undefined);
}

function split(value: unknown, path?: Path): Recipient[] {
  const numbers = splitOrBlank(value);
  checkCount(numbers.length);
  const among = numbers.length > 1 || Array.isArray(value) ? path : undefined;
  return numbers.map((to) => ({ to, among }));
}

function splitOrBlank(value: unknown): unknown[] {
  const numbers = splitRecipients(value);
  return numbers.length > 0 ? numbers : [undefined];
}

/** Stricter than for a recipient given as one: a topic is often a device's address, such as 1/2/3 or 192.168.10.100. */
function isPhoneNumber(topic: unknown, country: string): boolean {
  const number = tryNumber(topic, country);
  if (number === undefined) return false;
  return number === String(topic) || (number.startsWith('+') && !DEVICE_ADDRESS.test(String(topic)));
}

function ofToColumn(row: unknown): Recipient[] {
  return split(column(row, 'to'), ['payload', ownHeading(row, 'to') ?? 'to']);
}

function ofExpression(read: (row: unknown) => unknown, path: Path | undefined): RecipientsOfRow {
  return (row) => andThen(read(row), (value) => split(value, pathOfValue({ payload: row }, path, value)));
}

/** The path, if it leads to this very value. JSONata also gathers values from along a path. */
function pathOfValue(msg: FlowMessage, path: Path | undefined, value: unknown): Path | undefined {
  const spelled = path && pathIn(msg.payload, path);
  return spelled && valueAt(msg, spelled) === value ? spelled : undefined;
}

/** `question` tells this reading of the rows from others. */
function ofEachRow(
  rows: unknown[],
  place: ListPlace | undefined,
  question: unknown,
  ofRow: RecipientsOfRow,
): MaybePromise<Recipients> {
  const everybody = (): MaybePromise<Recipients> => andThen(readRows(rows, ofRow), (all) => ({ all, rows }));
  if (!place) return everybody();
  const known = askOnce(rows, place, question, () => andThen(readRows(rows, ofRow), (all) => ifSameList(all, place)));
  return andThen(known, (all) => {
    const own = ownOf(all, place);
    return own ? { ...own, rows } : everybody();
  });
}

function readRows(rows: unknown[], ofRow: RecipientsOfRow): MaybePromise<Recipient[]> {
  const all: Recipient[] = [];
  let next = 0;
  const read = readEach(rows, (cells) => {
    const row = next++;
    return andThen(isEmptyRow(cells) ? [] : ofRow(cells), (recipients) => {
      for (const { to, among } of recipients) all.push({ to, row, among });
      checkCount(all.length);
    });
  });
  return andThen(read, () => (all.length > 0 ? all : [{ to: undefined }]));
}

/** The row that a message stands for, when this node sends it to somebody else. Any column may have named the recipients. */
function ownRow(rows: unknown[], place: ListPlace): number | undefined {
  const rowOfEach = askOnce(rows, place, 'any column', () => {
    const headings = rows.flatMap((row) => (isPlainObject(row) ? Object.keys(row) : []));
    for (const name of new Set(['to', ...headings])) {
      const all = rows.flatMap((cells, row) => {
        const numbers = isEmptyRow(cells) ? [] : splitOrBlank(column(cells, name));
        return numbers.map((to) => ({ to, row }));
      });
      const same = ifSameList(all, place);
      if (same) return same;
    }
    return undefined;
  });
  return rowOfEach?.[place.index]?.row;
}

function ifSameList(all: Recipient[], place: ListPlace): Recipient[] | undefined {
  // A To that is read over the whole list passes over the rows that have no number.
  const withNumbers = all.filter(({ to }) => to !== undefined && !(to instanceof SmsError));
  return [all, withNumbers].find((list) => list.length > 1 && fingerprintOf(list) === place.id);
}

function ownOf(all: Recipient[] | undefined, place: ListPlace): Recipients | undefined {
  const own = all?.[place.index];
  return own && { all: [own], place };
}

function checkCount(count: number): void {
  if (count <= MAX_RECIPIENTS) return;
  throw new SmsError('invalid_recipient', `One message may have at most ${MAX_RECIPIENTS} recipients. Split the list.`);
}
