import type { Listed } from '../../store/store';
import { oneOf, type ParamsOf } from './params';
import type { Caller, Parts } from './parts';
import { pagesOf, SEARCH, searchOf, warnIfPastRetention } from './search';

export const EXPORT = { ...SEARCH, separator: oneOf([',', ';']) };

/** Excel reads a file as UTF-8 only if it begins with this. */
const BYTE_ORDER_MARK = '\uFEFF';

const COLUMNS: Record<string, (message: Listed, parts: Parts) => string | number | undefined> = {
  id: ({ sms }) => sms.id,
  queuedAt: ({ sms }) => sms.queuedAt,
  sentAt: ({ sms }) => sms.sentAt,
  doneAt: ({ sms }) => sms.doneAt,
  to: ({ sms }) => sms.to,
  from: ({ sms }) => sms.from,
  text: ({ sms }) => sms.text,
  parts: ({ sms }) => sms.parts,
  status: ({ sms }) => sms.status,
  error: ({ sms }) => sms.error?.code,
  errorMessage: ({ sms }) => sms.error?.message,
  provider: ({ sms }) => sms.provider,
  providerId: ({ sms }) => sms.providerId,
  price: ({ sms }) => sms.price?.amount,
  currency: ({ sms }) => sms.price?.currency,
  ref: ({ sms: { ref } }) => (typeof ref === 'string' ? ref : JSON.stringify(ref)),
  node: ({ lane }) => lane.node,
  nodeName: ({ lane }, { deploy }) => deploy.saved.nameOf(lane.node),
  billedParts: ({ sms }) => (sms.sentAt ? sms.parts : 0),
};

/** The messages of a filter as CSV, newest first, in pieces. A bad filter fails before the first. */
export async function* exportMessages(
  parts: Parts,
  { separator = ',', ...params }: ParamsOf<typeof EXPORT>,
  caller: Caller,
): AsyncGenerator<string> {
  const lineOf = (cells: (string | number | undefined)[]): string =>
    `${cells.map((cell) => cellOf(cell, separator)).join(separator)}\r\n`;
  let heading = BYTE_ORDER_MARK + Object.keys(COLUMNS).join(separator) + '\r\n';
  // The pieces are read after the call has returned, so the store is held here.
  const release = parts.retain();
  try {
    const filter = await searchOf(parts, params);
    await warnIfPastRetention(parts, filter, caller);
    for await (const page of pagesOf(parts, filter)) {
      yield (
        heading + page.map((message) => lineOf(Object.values(COLUMNS).map((read) => read(message, parts)))).join('')
      );
      heading = '';
    }
  } finally {
    void release();
  }
}

/**
 * A spreadsheet runs what looks like a formula, and rewrites what looks like a number, a date or a time, such as 004711,
 * 1E5 or 3/4. Only a short whole number comes out as it went in. An apostrophe in front keeps the others as text.
 */
function wouldChange(text: string): boolean {
  if (/^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(text)) return true;
  const isNumeric = /\d/.test(text) && /^[\d\s.,:/()%$€£-]+(?:e[+-]?\d+|[ap]m)?$/i.test(text);
  return isNumeric && !/^(?:0|[1-9]\d{0,10})$/.test(text);
}

function cellOf(value: string | number | undefined, separator: string): string {
  if (value === undefined) return '';
  // Where a semicolon separates the cells, spreadsheets expect a decimal comma.
  if (typeof value === 'number') return separator === ';' ? String(value).replace('.', ',') : String(value);
  const text = wouldChange(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}
