import { numberOf, objectOf, stringOf } from '../../common/values';
import type { FeedPage } from '../adapter';
import { documentOf, type Fields } from '../common/fields';
import type { Page } from './answers';
import { type Reply, replyOf } from './records';
import { timeText } from './requests';

/** A message may be listed a while after its date. */
const OVERLAP_MS = 600_000;
/** A coarse time keeps the stored cursor the same from one idle poll to the next. */
const STEP_MS = 300_000;
/** Without a number to ask for, the list holds all that the account sends too. */
const PAGE_SIZE = { oneNumber: 50, wholeAccount: 1000 };

/** How far polling has come, by Twilio's clock. It is stored as JSON. */
interface Cursor {
  /** Whatever is dated earlier is history, or was taken already. */
  since: number;
  /** The dates of the later replies that were taken, by sid. */
  taken: Fields;
  /** The last mark of `WebhookUse` that was allowed for. */
  webhookMark?: string;
}

export type ListMessages = (query: Readonly<Record<string, string | number | undefined>>) => Promise<Page>;

/** Finds new replies in the account's list of messages. */
export class ReplyFeed {
  private readonly startedAt = performance.now();

  constructor(
    private readonly list: ListMessages,
    private readonly ownNumber: string | undefined,
  ) {}

  async next(stored: string | undefined, webhookMark: string | undefined): Promise<FeedPage> {
    const { since, taken } = await this.resume(readCursor(stored), webhookMark);
    const { replies, now } = await this.listSince(since);
    const dates = new Map(Object.entries(taken));
    const events = [];
    for (const reply of replies) {
      const date = reply.receivedAt ? Date.parse(reply.receivedAt) : now;
      if (date < since || dates.has(reply.key)) continue;
      dates.set(reply.key, date);
      events.push(reply);
    }
    const next = Math.max(since, now - OVERLAP_MS - (now % STEP_MS));
    const recent = Object.fromEntries([...dates].filter(([, date]) => Number(date) >= next));
    const cursor: Cursor = { since: next, taken: recent, webhookMark };
    return { events, cursor: JSON.stringify(cursor), more: false };
  }

  /** At first, and after a time with webhooks, polling begins at the second in which the node started. */
  private async resume(cursor: Cursor | undefined, webhookMark: string | undefined): Promise<Cursor> {
    if (cursor && cursor.webhookMark === webhookMark) return cursor;
    const { now } = await this.list({ PageSize: 1 });
    const startedAt = now - (performance.now() - this.startedAt);
    return { since: Math.max(cursor?.since ?? 0, Math.floor(startedAt / 1000) * 1000), taken: cursor?.taken ?? {} };
  }

  /** Reads every page, since Twilio lists the newest first and replies must be given in their order. */
  private async listSince(since: number): Promise<{ replies: Reply[]; now: number }> {
    const PageSize = this.ownNumber ? PAGE_SIZE.oneNumber : PAGE_SIZE.wholeAccount;
    let page = await this.list({ To: this.ownNumber, 'DateSent>': timeText(since), PageSize });
    const { now } = page;
    const replies = repliesIn(page);
    const followed = new Set<string>();
    while (page.next && !followed.has(page.next)) {
      followed.add(page.next);
      page = await this.list(Object.fromEntries(new URLSearchParams(page.next)));
      replies.push(...repliesIn(page));
    }
    return { replies: replies.reverse(), now };
  }
}

function repliesIn({ records }: Page): Reply[] {
  return records.flatMap((record) => replyOf(record) ?? []);
}

function readCursor(stored: string = ''): Cursor | undefined {
  const fields = objectOf(documentOf(stored));
  const since = numberOf(fields.since);
  return since === undefined
    ? undefined
    : { since, taken: objectOf(fields.taken), webhookMark: stringOf(fields.webhookMark) };
}
