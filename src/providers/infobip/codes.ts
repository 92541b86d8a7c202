import { type ErrorCode, type Failure, failure } from '../../common/errors';
import { booleanOf, compact, numberOf, objectOf, stringOf } from '../../common/values';
import type { Report } from '../../sms/events';
import { isFinal } from '../../sms/status';
import type { CodeTable, Decoded } from '../code-table';
import codes from './codes.json';
import { ERROR_MEANINGS, remedyFor, STATUS_MEANINGS } from './meanings';
import { type Fields, itemsOf, readDocument } from './wire';

/** A status or an error, from the table or from a payload. */
interface Code {
  id?: number;
  groupId?: number;
  name?: string;
  currentName?: string;
  smppName?: string;
  description?: string;
  action?: string;
  permanent?: boolean;
}

/** What a `status` and an `error` object say together. */
export interface Verdict {
  status: Report['status'];
  error?: Failure;
}

/** In the order of their group ids. */
const GROUPS = new Map<string | undefined, Report['status']>([
  ['ACCEPTED', 'accepted'],
  ['PENDING', 'pending'],
  ['UNDELIVERABLE', 'undelivered'],
  ['DELIVERED', 'delivered'],
  ['EXPIRED', 'expired'],
  ['REJECTED', 'rejected'],
]);
const GROUPS_BY_ID = [...GROUPS.values()];
const DELIVERED_TO_OPERATOR = 2;
const EXPIRED_DLR_UNKNOWN = 29;

/** Codes by id and by every name. Of two with one name, the later and more general one is kept. */
function indexOf(entries: readonly Code[]): ReadonlyMap<number | string | undefined, Code> {
  const keysOf = ({ id, name, currentName, smppName }: Code): (number | string | undefined)[] =>
    [id, name, currentName, smppName?.toUpperCase()].filter((key) => key !== undefined);
  return new Map(entries.flatMap((entry) => keysOf(entry).map((key) => [key, entry] as const)));
}

const STATUSES = indexOf(codes.statuses);
const ERRORS = indexOf(codes.errors);

const wordOf = (value: unknown): string | undefined => stringOf(value)?.toUpperCase();

/** The table's entry, or the payload's own words for a code that is newer than the table. */
function identify(table: typeof STATUSES, given: Fields): Code {
  const id = numberOf(given.id);
  const name = wordOf(given.name);
  const [byId, byName] = [table.get(id), table.get(name)];
  // Early reports swap `id` and `groupId`, which shows in a name that belongs to another id.
  const swapped = byName?.id !== undefined && byName.id === numberOf(given.groupId);
  const known = swapped || id === undefined ? byName : byId;
  return known ?? { id, name, description: stringOf(given.description), action: stringOf(given.action) };
}

function statusOf(code: Code, given: Fields): Report['status'] {
  // The phone has not confirmed the first, and may have received the second.
  if (code.id === DELIVERED_TO_OPERATOR) return 'pending';
  if (code.id === EXPIRED_DLR_UNKNOWN) return 'unknown';
  return (
    GROUPS.get(wordOf(given.groupName)) ??
    GROUPS_BY_ID[code.groupId ?? -1] ??
    GROUPS.get(code.name?.split('_')[0]) ??
    GROUPS_BY_ID[numberOf(given.groupId) ?? -1] ??
    'unknown'
  );
}

function describe({ id, name, description }: Code): string {
  return description ?? `Infobip gave the code ${name ?? id ?? '(none)'}, which is not in the table.`;
}

const isError = ({ id, name, groupId }: Code): boolean => (id !== undefined || !!name) && id !== 0 && groupId !== 0;

export function verdictOf(entry: Fields): Verdict {
  const [givenStatus, givenError] = [objectOf(entry.status), objectOf(entry.error)];
  const code = identify(STATUSES, givenStatus);
  const status = statusOf(code, givenStatus);
  if (status === 'delivered' || status === 'accepted') return { status };
  const cause = identify(ERRORS, givenError);
  if (!isError(cause)) return status === 'pending' ? { status } : { status, error: statusFailure(code, status) };

  const kind = meaningOf(code, status) ?? ERROR_MEANINGS.get(cause.id) ?? 'provider_error';
  // The network is still trying a pending message, so there is nothing to do yet.
  const remedy = status === 'pending' ? '' : ` ${code.action ?? remedyFor(kind)}`;
  const message = `${describe(code)} ${describe(cause)}${remedy}`;
  const permanent = booleanOf(givenError.permanent) ?? cause.permanent;
  // The answer to a send has no `error`, and the report that repeats its refusal must be known by the same code.
  const providerCode = status === 'rejected' ? nameOf(code) : (cause.name ?? stringOf(cause.id));
  return { status, error: failure(kind, message, { providerCode, permanent }) };
}

function meaningOf({ id }: Code, status: Report['status']): ErrorCode | undefined {
  return STATUS_MEANINGS.get(id) ?? (status === 'expired' ? 'expired' : undefined);
}

function statusFailure(code: Code, status: Report['status']): Failure {
  const kind = meaningOf(code, status) ?? 'provider_error';
  return failure(kind, `${describe(code)} ${code.action ?? remedyFor(kind)}`, { providerCode: nameOf(code) });
}

function nameOf({ id, name, currentName }: Code): string | undefined {
  return currentName ?? name ?? stringOf(id);
}

function decoded(code: Code, status: Report['status'], rest: Partial<Decoded>): Decoded {
  const name = code.currentName ?? code.name ?? 'UNKNOWN';
  return compact({ status, final: isFinal(status), code: code.id, name, description: describe(code), ...rest });
}

function decodeStatus(entry: Fields): Decoded {
  const code = identify(STATUSES, objectOf(entry.status));
  const cause = identify(ERRORS, objectOf(entry.error));
  const { status, error } = verdictOf(entry);
  return decoded(code, status, {
    description: error && isError(cause) ? `${describe(code)} ${describe(cause)}` : describe(code),
    action: error && isFinal(status) ? (code.action ?? remedyFor(error.code)) : undefined,
    permanent: error?.permanent,
  });
}

function decodeError(entry: Fields): Decoded {
  const given = objectOf(entry.error);
  const code = identify(ERRORS, given);
  const kind = ERROR_MEANINGS.get(code.id) ?? 'provider_error';
  const status = entry.status === undefined ? statusOfError(code, kind) : verdictOf(entry).status;
  const permanent = booleanOf(given.permanent) ?? code.permanent;
  return decoded(
    code,
    status,
    isError(code) ? { action: isFinal(status) ? remedyFor(kind) : undefined, permanent } : {},
  );
}

/** "No error" is no verdict: rejected messages carry it too. */
function statusOfError(code: Code, kind: ErrorCode): Report['status'] {
  if (!ERRORS.has(code.id)) return 'unknown';
  if (!isError(code)) return 'pending';
  return kind === 'expired' ? 'expired' : 'undelivered';
}

const isCode = (value: unknown): boolean => ['groupId', 'groupName'].some((key) => key in objectOf(value));

/** The `status` and `error` of a report, of the first entry of a page or an answer, or either object alone. */
function entryOf(report: unknown): Fields {
  let document: Fields;
  try {
    document = typeof report === 'string' ? readDocument(report) : objectOf(report);
  } catch {
    return {};
  }
  if (isCode(document)) {
    const errorLike = 'permanent' in document || /^OK$|_ERRORS$/.test(wordOf(document.groupName) ?? '');
    return errorLike ? { error: document } : { status: document };
  }
  const { status, error } = objectOf(itemsOf(document, 'results')[0] ?? itemsOf(document, 'messages')[0] ?? document);
  return { status: isCode(status) ? status : undefined, error: isCode(error) ? error : undefined };
}

function tableOf(field: 'status' | 'error', index: typeof STATUSES, decode: (entry: Fields) => Decoded): CodeTable {
  return {
    name: `infobip-${field}`,
    byCode(code) {
      const known = index.get(numberOf(code) ?? wordOf(code));
      return known && decode({ [field]: { id: known.id } });
    },
    byReport(report) {
      const entry = entryOf(report);
      return entry[field] === undefined ? undefined : decode(entry);
    },
  };
}

export const CODE_TABLES: readonly CodeTable[] = [
  tableOf('status', STATUSES, decodeStatus),
  tableOf('error', ERRORS, decodeError),
];
