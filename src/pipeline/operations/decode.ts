import { quote, SmsError } from '../../common/errors';
import { compact, isPlainObject } from '../../common/values';
import type { CodeTable, Decoded } from '../../providers/code-table';
import { decodeBody } from '../../providers/common/body';
import { documentOf } from '../../providers/common/fields';
import { PROVIDERS } from '../../providers/registry';
import { isBlank } from '../../sms/settings';
import { isFinal, type Status, STATUSES } from '../../sms/status';

const TABLES = PROVIDERS.flatMap(({ codeTables }) => codeTables);

const DESCRIPTIONS: Record<Status, string> = {
  queued: 'Waiting in the outbox.',
  accepted: 'The provider has it.',
  pending: 'On its way.',
  delivered: 'It reached the phone.',
  undelivered: 'It was sent and did not arrive.',
  expired: 'Its validity ended first.',
  rejected: 'It was refused.',
  cancelled: 'It was withdrawn.',
  unknown: 'Nobody knows whether it arrived.',
};

const statusOf = (value: unknown): Status | undefined => STATUSES.find((status) => status === value);

/** Explains a code, a name, a callback or a report in `payload`; failing that, the record in `sms`. */
export function decodeStatus(payload: unknown, sms: unknown, tableName: string): Decoded {
  const given = payload instanceof Uint8Array ? decodeBody(payload) : payload;
  // Trimming takes a byte-order mark off too.
  const value = typeof given === 'string' ? given.trim() : given;
  const record = isPlainObject(sms) && statusOf(sms.status) ? sms : undefined;
  const auto = tableName === 'auto';
  // From our own nodes the payload is the status, or the text that was sent: a text may well read "Expired" or "21".
  const isOurs = record && (value === record.status || (typeof given !== 'object' && String(given) === record.text));
  if (record && (isOurs || isBlank(value))) return fromRecord(record);
  if (isBlank(value))
    throw new SmsError('invalid_option', 'There is nothing to decode. Put a code, a name or a report in msg.payload.');

  const tables = TABLES.filter(({ name }) => auto || name === tableName);
  const code = typeof value === 'string' || typeof value === 'number' ? value : undefined;
  if (auto && code !== undefined && /^(-?\d+|0x[0-9a-f]+)$/i.test(String(code))) {
    if (record) return fromRecord(record);
    throw ambiguous(code);
  }
  const ownStatus = auto ? statusOf(code) : undefined;
  if (ownStatus) return fromRecord({ status: ownStatus });
  const decoded =
    first(tables, (table) => (code === undefined ? undefined : table.byCode(code))) ??
    first(tables, (table) => table.byReport(value)) ??
    (typeof value === 'string' ? first(tables, (table) => table.byReport(documentOf(value))) : undefined);
  if (decoded) return compact(decoded);
  if (record) return fromRecord(record);
  if (isPlainObject(value) && statusOf(value.status)) return fromRecord(value);
  if (code === undefined) {
    throw new SmsError(
      'invalid_option',
      `msg.payload (${quote(value)}) is no known report. Give one report, or a code or name.`,
    );
  }
  // A code that means nothing here is no verdict.
  return {
    status: 'unknown',
    final: false,
    code,
    name: String(code),
    description: auto ? 'This code is in no known table.' : `This code is not in the table ${tableName}.`,
    action: 'Check the table, or ask the provider what it means.',
  };
}

function first(tables: CodeTable[], decode: (table: CodeTable) => Decoded | undefined): Decoded | undefined {
  return tables.reduce<Decoded | undefined>((found, table) => found ?? decode(table), undefined);
}

function ambiguous(code: string | number): SmsError {
  const knowing = TABLES.filter((table) => table.byCode(code));
  const names = (knowing.length > 0 ? knowing : TABLES).map(({ name }) => name).join(', ');
  return new SmsError(
    'invalid_option',
    `The bare number ${code} could belong to: ${names}. Choose the table in the node.`,
  );
}

function fromRecord(record: Record<string, unknown>): Decoded {
  const status = statusOf(record.status) ?? 'unknown';
  const error = isPlainObject(record.error) ? record.error : {};
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  return compact({
    status,
    final: isFinal(status),
    code: text(error.providerCode) ?? text(error.code),
    name: text(error.code) ?? status,
    description: DESCRIPTIONS[status],
    action: text(error.message),
    permanent: typeof error.permanent === 'boolean' ? error.permanent : undefined,
  });
}
