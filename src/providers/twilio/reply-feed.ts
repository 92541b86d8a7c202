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
/** A longer backlog is taken in several rounds. */
const MOST_REPLIES = 2000;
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
    const dates = new Map(Object.entries(taken));
    const isNew = (reply: Reply): boolean => !dates.has(reply.key) && dateOf(reply, since) >= since;
    const { replies, now, more } = await this.listSince(since, isNew);
    const events = [];
    for (const reply of replies) {
      if (dates.has(reply.key)) continue;
      dates.set(reply.key, dateOf(reply, now));
      events.push(reply);
    }
    const reached = more ? dateOf(replies.at(-1), since) : now;
    const next = Math.max(since, Math.min(reached, now - OVERLAP_MS - (now % STEP_MS)));
    const recent = Object.fromEntries([...dates].filter(([, date]) => Number(date) >= next));
    const cursor: Cursor = { since: next, taken: recent, webhookMark };
    return { events, cursor: JSON.stringify(cursor), more, now };
  }

  /** At first, and after a time with webhooks, polling begins at the second in which the node started. */
  private async resume(cursor: Cursor | undefined, webhookMark: string | undefined): Promise<Cursor> {
    if (cursor && cursor.webhookMark === webhookMark) return cursor;
    const { now } = await this.list({ PageSize: 1 });
    const startedAt = now - (performance.now() - this.startedAt);
    return { since: Math.max(cursor?.since ?? 0, Math.floor(startedAt / 1000) * 1000), taken: cursor?.taken ?? {} };
  }

  /** Reads every page, since Twilio lists the newest first and replies must be given in their order. It keeps the oldest. */
  private async listSince(
    since: number,
    isNew: (reply: Reply) => boolean,
  ): Promise<{ replies: Reply[]; now: number; more: boolean }> {
    const PageSize = this.ownNumber ? PAGE_SIZE.oneNumber : PAGE_SIZE.wholeAccount;
    let page = await this.list({ To: this.ownNumber, 'DateSent>': timeText(since), PageSize });
    const { now } = page;
    let replies = repliesIn(page).filter(isNew);
    let more = false;
    const followed = new Set<string>();
    while (page.next && !followed.has(page.next)) {
      followed.add(page.next);
      page = await this.list(Object.fromEntries(new URLSearchParams(page.next)));
      replies.push(...repliesIn(page).filter(isNew));
      if (replies.length > MOST_REPLIES) more = true;
      replies = replies.slice(-MOST_REPLIES);
    }
    return { replies: replies.reverse(), now, more };
  }
}

function dateOf(reply: Reply | undefined, otherwise: number): number {
  return reply?.receivedAt ? Date.parse(reply.receivedAt) : otherwise;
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
