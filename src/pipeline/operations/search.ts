import { quote, SmsError } from '../../common/errors';
import { isoTime } from '../../common/time';
import type { Filter } from '../../outbox/filter';
import type { QueryParams } from '../../providers/adapter';
import type { InboundRecord, SmsRecord } from '../../sms/record';
import { parseSettings, type SettingsOf, type SettingsTable } from '../../sms/settings';
import type { Found, Listed, Store } from '../../store/store';
import type { ListedMessage, MessagePage } from '../views';
import { readFilter } from './filter';
import type { Parts } from './parts';

const PAGE = {
  before: { type: 'text', default: '' },
  limit: { type: 'number', default: 50, min: 1, max: 1000, integer: true },
} as const satisfies SettingsTable;

const BEYOND_RESEND = ['invalid_recipient', 'invalid_sender', 'invalid_text', 'invalid_option', 'too_long'];

export const PAGE_PARAMS = Object.keys(PAGE);

function readPage(params: QueryParams): SettingsOf<typeof PAGE> {
  return parseSettings(PAGE, params);
}

export async function mustFind(store: Pick<Store, 'find'>, id: string): Promise<Found> {
  const found = await store.find(id);
  if (found) return found;
  throw new SmsError(
    'invalid_option',
    `There is no message with the id ${quote(id)}. Use msg.sms.id; finished ones are deleted in time.`,
  );
}

/** One page of the sidebar's list. */
export async function messagePage(parts: Parts, params: QueryParams): Promise<MessagePage> {
  const { messages, next } = await parts.store.search({ ...(await readFilter(parts, params)), ...readPage(params) });
  return { messages: messages.map((listed) => describe(parts, listed)), next };
}

/** One page of the messages that were received, newest first. */
export async function receivedPage(
  { store }: Parts,
  params: QueryParams,
): Promise<{ messages: InboundRecord[]; next?: string }> {
  const { limit, before } = readPage(params);
  const rows = await store.inbox(limit, false, /^\d{1,16}$/.test(before) ? Number(before) : undefined);
  return { messages: rows.map(({ sms }) => sms), next: rows.length === limit ? String(rows.at(-1)?.seq) : undefined };
}

/** Every message that matches, newest first, a page at a time. */
export async function* pagesOf(
  { store }: Parts,
  filter: Filter,
  before?: string,
  limit: number = PAGE.limit.max,
): AsyncGenerator<Listed[]> {
  let next = before;
  do {
    const page = await store.search({ ...filter, before: next, limit });
    yield page.messages;
    next = page.next;
  } while (next);
}

/** Reads page after page, until the limit is reached or nothing is left. */
export async function listMessages(parts: Parts, params: QueryParams): Promise<ListedMessage[]> {
  const { before, limit } = readPage(params);
  const found: Listed[] = [];
  // Larger pages get past messages that do not match sooner.
  for await (const page of pagesOf(parts, await readFilter(parts, params), before, Math.max(limit, 200))) {
    found.push(...page);
    if (found.length >= limit) break;
  }
  return found.slice(0, limit).map((listed) => describe(parts, listed));
}

export function describe({ accounts, router, holds, clock }: Parts, listed: Listed): ListedMessage {
  const { sms, timeline, lane, priority, isAwaited, provider = '', sendAt = 0 } = listed;
  const isQueued = sms.status === 'queued';
  const isHeldByProvider = !sms.final && !isQueued && sendAt > clock.now();
  const opensAt = isQueued && !priority ? holds.opensAt(lane.node) : undefined;
  const dueAt = isHeldByProvider ? sendAt : opensAt;
  return {
    ...sms,
    sendAt: sms.sendAt ?? (dueAt === undefined ? undefined : isoTime(dueAt)),
    timeline,
    node: lane.node,
    canCancel: isQueued || isAwaited || (isHeldByProvider && accounts.usable(provider)?.adapter.cancel !== undefined),
    canResend:
      whyNotResend(sms, listed.isAlarm) === undefined &&
      sms.error?.code !== 'opted_out' &&
      router.candidates(lane).length > 0,
  };
}

/** Why a message cannot be sent again by hand, if it cannot. */
export function whyNotResend({ final, status, parts, error }: SmsRecord, isAlarm: boolean): string | undefined {
  if (!final) return `The message is still ${status}. Wait for its outcome, or cancel it first.`;
  if (parts === 0 || BEYOND_RESEND.includes(error?.code ?? ''))
    return `It would fail the same way again. ${error?.message}`;
  return isAlarm ? "An alarm's text is not sent again by hand. Raise the alarm again instead." : undefined;
}
