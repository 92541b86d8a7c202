import { failure } from '../../message/errors';
import type { Message } from '../message';
import { giveUp } from '../rules/ending';
import { recallMessage } from '../rules/withdrawal';
import { changeMessages, latestMessagesTo, readMessages } from '../sql/messages';
import type { Transaction } from '../sql/transaction';

const WITHDRAWN = failure('blocked', 'The text was withdrawn, since its alarm was taken or cleared before it left.', {
  permanent: false,
});

export async function seqsOfTexts(tx: Transaction, ids: string[]): Promise<number[]> {
  return (await tx.queryBatch<[number]>('SELECT seq FROM messages WHERE id IN LIST($1, text)', ids)).flat();
}

/** The texts that alert somebody to one of these alarms, and the notices and reminders that name one. Oldest first. */
export async function textsAbout(tx: Transaction, alarms: string[]): Promise<Message[]> {
  const rows = await tx.queryBatch<[string, string | null]>(
    'SELECT DISTINCT number, message FROM alerts WHERE alarm IN LIST($1, text)',
    alarms,
  );
  const alerting = rows.flatMap(([, message]) => message ?? []);
  const texts = await readMessages(tx, await seqsOfTexts(tx, alerting));
  // Notices and reminders have no rows of their own, so they are looked for among their recipients' latest messages.
  const ids = new Set(alarms);
  for (const number of new Set(rows.map(([number]) => number))) {
    const latest = await latestMessagesTo(tx, number);
    texts.push(...latest.filter((text) => text.body.alarm?.kind !== 'alert' && namesAny(text, ids)));
  }
  return texts.sort((a, b) => a.seq - b.seq);
}

export function namesAny({ body }: Message, alarms: Pick<Set<string>, 'has'>): boolean {
  return body.alarm?.named.some((id) => alarms.has(id)) ?? false;
}

/** An alert or a reminder, as against a notice. */
export function asksForReply({ body }: Message): boolean {
  return body.alarm?.kind === 'alert' || body.alarm?.kind === 'stillOpen';
}

/** Withdraws those of the texts that have not left. One that is marked is recalled, and its settlement decides. */
export async function withdrawTexts(tx: Transaction, texts: Message[]): Promise<void> {
  const seqs = texts.filter(({ isWaiting }) => isWaiting).map(({ seq }) => seq);
  await changeMessages(tx, seqs, (messages) => {
    for (const message of [...messages.values()].filter(({ isWaiting }) => isWaiting)) {
      if (!message.isMarked) {
        giveUp(message, 'cancelled', WITHDRAWN, tx.now);
        continue;
      }
      recallMessage(message, { status: 'cancelled', error: WITHDRAWN });
      tx.recalled.push(message.seq);
    }
  });
}

export function wasWithdrawn({ state }: Message): boolean {
  return state.error?.message.startsWith(WITHDRAWN.message) ?? false;
}
