import type { Person } from '../../message/alarm/record';
import { numberKey, sameNumber } from '../../message/phone';
import type { Message } from '../message';
import { lastTimeAnswerable, likeliest, mayHaveRead, type Reply } from '../rules/reply-matching';
import { DAY_MS } from '../sql/counters';
import { changeMessages } from '../sql/messages';
import type { Transaction } from '../sql/transaction';
import { mayHaveArrived } from './follow-texts';
import { STAGE } from './rows';
import { asksForReply } from './withdrawal';

/** What the sender of a reply has been told. The virtual phone and real ones each know only what went to them. */

/** An alarm that they were told of. */
export interface Told extends Person {
  id: string;
  node: string;
  code: number;
  open: boolean;
  toldAt: number;
}

/** The alarms' texts to them, as a reply sees them. */
export interface TextsSeen {
  /** Oldest first. */
  all: Message[];
  /** The last that they can have read, and the last of those that ask for a reply. */
  newest?: Message;
  question?: Message;
  /** A question that is being submitted or waits in doubt, and so may have reached them already. */
  unconfirmed?: Message;
  /** The alarms that only texts in doubt have named to them. */
  unsure: Set<string>;
}

export async function wasEverTold(tx: Transaction, { sms }: Reply): Promise<boolean> {
  const sql = 'SELECT 1 FROM alerts WHERE peer = $1 AND told_at IS NOT NULL LIMIT 1';
  return (await tx.query(sql, numberKey(sms.from))).length > 0;
}

/** The open alarms by their codes, and those of the last day, whose codes a late reply may still name. */
export async function toldOf(tx: Transaction, reply: Reply): Promise<Told[]> {
  const { sms } = reply;
  const rows = await tx.query<[string, string, number, string, string, number, number]>(
    `SELECT alarm, node, code, name, number, told_at, (SELECT stage FROM alarms WHERE id = alerts.alarm)
     FROM alerts WHERE peer = $1 AND told_at <= $2 AND simulated = $3`,
    numberKey(sms.from),
    lastTimeAnswerable(reply),
    sms.simulated ? 1 : 0,
  );
  const numbers = [...new Set(rows.map((row) => row[4]))].filter((number) => sameNumber(number, sms.from));
  const told = new Map<string, Told>();
  for (const [id, node, code, name, number, toldAt, stage] of rows) {
    const open = stage === STAGE.passedOn || stage === STAGE.unanswered;
    const counts = numbers.includes(number) && (open || toldAt > tx.now - DAY_MS);
    if (counts && toldAt >= (told.get(id)?.toldAt ?? 0))
      told.set(id, { id, node, code, name: JSON.parse(name) as string, number, open, toldAt });
  }
  return [...told.values()].sort((a, b) => a.code - b.code);
}

/** Reads the texts again under their locks, since another instance may be settling one. */
export async function textsSeen(tx: Transaction, reply: Reply, latest: Message[]): Promise<TextsSeen> {
  const { sms } = reply;
  const seqs = latest.filter(({ body }) => body.alarm && sameNumber(body.to, sms.from)).map(({ seq }) => seq);
  const all: Message[] = [];
  await changeMessages(tx, seqs, (messages) => all.push(...messages.values()));
  const read = all.filter(
    (text) => mayHaveArrived(text) && mayHaveRead(text, reply) && !text.state.via?.simulated === !sms.simulated,
  );
  // Only its settlement shows whether a marked text went to the virtual phone.
  const fromAnyPhone = { ...reply, sms: { ...sms, simulated: undefined } };
  const unconfirmed = all.findLast((text) => text.isWaiting && asksForReply(text) && mayHaveRead(text, fromAnyPhone));
  return {
    all,
    newest: likeliest(read, reply),
    question: likeliest(read.filter(asksForReply), reply),
    unconfirmed,
    unsure: namedOnlyInDoubt(read),
  };
}

function namedOnlyInDoubt(texts: Message[]): Set<string> {
  const namedIn = (some: Message[]): string[] => some.flatMap(({ body }) => body.alarm?.named ?? []);
  const sure = new Set(namedIn(texts.filter(({ state }) => state.sentAt !== undefined)));
  return new Set(namedIn(texts).filter((id) => !sure.has(id)));
}

/** The codes of the alarms that a text alerts to. */
export async function codesIn(tx: Transaction, text: Message | undefined): Promise<number[]> {
  return text ? tx.column<number>('SELECT code FROM alerts WHERE message = $1', text.body.id) : [];
}
