import type { QueryParams } from '../../providers/adapter';
import { parseSettings, type SettingsTable } from '../../sms/settings';
import type { Listed } from '../../store/store';
import { readFilter } from './filter';
import type { Parts } from './parts';
import { pagesOf } from './search';

const EXPORT = { separator: { type: 'choice', default: ',', choices: [',', ';'] } } as const satisfies SettingsTable;

/** Excel reads a file as UTF-8 only if it begins with this. */
const BYTE_ORDER_MARK = '\uFEFF';

const COLUMNS: Record<string, (message: Listed) => string | number | undefined> = {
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
};

/** The messages of a filter as CSV, newest first, in pieces. A bad filter fails before the first. */
export async function* exportMessages(parts: Parts, params: QueryParams): AsyncGenerator<string> {
  const { separator } = parseSettings(EXPORT, params);
  const lineOf = (cells: (string | number | undefined)[]): string =>
    `${cells.map((cell) => cellOf(cell, separator)).join(separator)}\r\n`;
  let heading = BYTE_ORDER_MARK + Object.keys(COLUMNS).join(separator) + '\r\n';
  // The pieces are read after the call has returned, so the store is held here.
  const release = parts.retain();
  try {
    for await (const page of pagesOf(parts, await readFilter(parts, params))) {
      yield heading + page.map((message) => lineOf(Object.values(COLUMNS).map((read) => read(message)))).join('');
      heading = '';
    }
  } finally {
    void release();
  }
}

function cellOf(value: string | number | undefined, separator: string): string {
  if (value === undefined) return '';
  // Where a semicolon separates the cells, spreadsheets expect a decimal comma.
  if (typeof value === 'number') return separator === ';' ? String(value).replace('.', ',') : String(value);
  // A spreadsheet would run what looks like a formula, and round a long number. An apostrophe keeps either as text.
  const text = /^\s*[=+\-@＝＋－＠]|^[\t\r]|^\d{12,}$/.test(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}
