import { bookedIn, type Booking, type BookingChange, bookingsFrom, bookingsName, changed } from '../../alarm/bookings';
import type { Team } from '../../alarm/team';
import { followTurn, type NoticeLanguage, noticeText, type SeenTurn } from '../../alarm/turn-notice';
import { newId } from '../../common/id';
import type { MessageBody } from '../../outbox/body';
import { initialState, Message } from '../../outbox/message';
import { type NumberRules, tryNumber } from '../../sms/phone';
import { measure, readText } from '../../sms/text';
import type { Transaction } from '../engine/transaction';
import { setValue, value } from '../engine/values';
import { insertMessages } from '../outbox/messages';
import { lockAlarms, workOf } from './work';

/** A team's bookings, and the turn that was last told of. Both change under the lock that instances share. */

/** A notice that could not leave within this time, or within its turn, is no use any more. */
const NOTICE_VALIDITY_MINUTES = 720;

export async function changeBookings(
  tx: Transaction,
  team: Team,
  change: BookingChange,
): Promise<Booking[] | 'full' | 'unknown'> {
  await lockAlarms(tx);
  const name = bookingsName(team.id);
  const after = changed(team, bookingsFrom(await value(tx, name)), change, tx.now);
  if (typeof after === 'string') return after;
  await setValue(tx, name, JSON.stringify(after));
  workOf(tx).contexts.clear();
  return after;
}

/** Queues a text to somebody whose turn has begun. Gives when the turn ends, and whom it could not text. */
export async function tellOnCall(
  tx: Transaction,
  team: Team,
  { provider, rules, language }: { provider: string; rules: NumberRules; language: NoticeLanguage },
): Promise<{ until?: number; unreachable?: string }> {
  await lockAlarms(tx);
  const name = `turn:${team.id}`;
  const seen = (JSON.parse((await value(tx, name)) ?? 'null') as SeenTurn | null) ?? undefined;
  const booked = bookedIn(team, bookingsFrom(await value(tx, bookingsName(team.id))));
  const { turn, isNews } = followTurn(team, booked, seen, tx.now) ?? {};
  if (!turn) return { until: seen?.until };
  await setValue(tx, name, JSON.stringify(turn));
  const { until } = turn;
  if (!isNews) return { until };
  const to = tryNumber(turn.number, rules);
  if (to === undefined) return { until, unreachable: turn.name };

  const { text, encoding, parts } = measure(readText(noticeText(team, until, language)));
  const validityMinutes = Math.min(NOTICE_VALIDITY_MINUTES, Math.ceil(((until ?? Infinity) - tx.now) / 60_000));
  const body: MessageBody = {
    ...{ id: newId(), node: team.id, route: [provider], to, text, encoding, parts, queuedAt: tx.now },
    options: { priority: true, validityMinutes },
    urgency: 'notice',
  };
  const [seq = 0] = await tx.connection.reserve(1);
  const notice = new Message(seq, body, initialState(), '{}', null);
  // A team has no output, so the text's end goes to the report nodes.
  notice.noteOutputFired();
  await insertMessages(tx, [notice]);
  return { until };
}
