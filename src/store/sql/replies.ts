import { numberKey } from '../../message/phone';
import { answerAlarms } from '../alarms/replies';
import { answer, likeliest, linkReply, mayHaveRead, type Reply, waitsFor } from '../rules/reply-matching';
import { changeMessages, latestMessagesTo, NEWEST_TO_PEER, readMessages } from './messages';
import type { Transaction } from './transaction';

/** One reply answers either a send node's wait or alarms. */
export async function applyReply(tx: Transaction, reply: Reply, arrivedAt: number): Promise<void> {
  const { sms } = reply;
  const latest = await latestMessagesTo(tx, sms.from);
  const read = latest.filter((message) => mayHaveRead(message, reply));
  const waits = await tx.column<number>(
    `SELECT seq FROM waits WHERE until = 'reply' AND ${NEWEST_TO_PEER}`,
    numberKey(sms.from),
  );
  const rival = likeliest(
    (await readMessages(tx, waits)).filter((message) => waitsFor(message, reply)),
    reply,
  );
  if (await answerAlarms(tx, reply, { arrivedAt, latest, rival })) return;

  await changeMessages(tx, waits, (messages) => {
    const answered = likeliest(
      [...messages.values()].filter((message) => waitsFor(message, reply)),
      reply,
    );
    if (answered) answer(answered, reply, arrivedAt);
  });
  const guess = sms.inReplyTo ? undefined : likeliest(read, reply);
  if (guess) linkReply(sms, guess);
}
