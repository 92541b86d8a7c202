import type { Inbound } from '../../message/events';
import { newId } from '../../message/id';
import { looksLikeReceipt } from '../../message/notice';
import { numberKey } from '../../message/phone';
import type { InboundRecord } from '../../message/record';
import { splitKeyword } from '../../message/words';
import type { ReceivingAccount } from '../account';
import { INBOUND } from '../events';
import { isoTime } from '../message';
import {
  answer,
  CLOCK_TOLERANCE_MS,
  likeliest,
  linkReply,
  mayHaveRead,
  type Reply,
  waitsFor,
} from '../rules/reply-matching';
import { DAY_MS } from './counters';
import { digest, findRepeats } from './dedupe';
import { changeMessages, readMessages } from './messages';
import { obeyStopWords } from './opt-outs';
import type { Transaction } from './transaction';

const REPEAT_MEMORY_MS = 3 * DAY_MS;
/** How many of a number's newest messages are looked through for the one that a reply answers. */
const CANDIDATES = 50;

export async function receiveInbound(
  tx: Transaction,
  source: ReceivingAccount,
  event: Inbound,
  arrivedAt: number = tx.now,
): Promise<void> {
  const { via, optOutWords, sharedWith, emitFrom = 0 } = source;
  const repeats = await findRepeats(tx, [event], ({ key }) =>
    key === undefined ? undefined : [digest('inbound', via.account, key), REPEAT_MEMORY_MS],
  );
  if (repeats.size > 0) return;

  const words = splitKeyword(event.text);
  const sms: InboundRecord = {
    id: newId(),
    from: event.from,
    to: event.to,
    text: event.text,
    encoding: event.encoding,
    keyword: event.keyword ?? words.keyword,
    cleanText: event.cleanText ?? words.cleanText,
    receivedAt: event.receivedAt ?? isoTime(tx.now),
    parts: event.parts ?? 1,
    incomplete: event.incomplete ?? false,
    provider: via.name,
    raw: event.raw,
    simulated: via.simulated,
  };
  // A machine's notice is never a person's reply.
  if (!event.automatic && !looksLikeReceipt(sms.text)) {
    const reply = { sms, polled: sharedWith !== undefined, now: tx.now };
    await answerWait(tx, reply, arrivedAt);
    if (!sms.inReplyTo) await linkToLatest(tx, reply);
    if (optOutWords) await obeyStopWords(tx, sms, optOutWords);
  }

  const [seq = 0] = await tx.connection.reserve(1);
  await tx.run(
    'INSERT INTO inbox VALUES ($1, $2, $3, $4, $5)',
    seq,
    tx.now,
    via.id,
    via.simulated ? 1 : 0,
    JSON.stringify(sms),
  );
  // An old command must not start a pump because somebody has only now begun to listen.
  if (Date.parse(sms.receivedAt) + CLOCK_TOLERANCE_MS < emitFrom) return;
  tx.events.add(INBOUND, { providers: sharedWith ?? [via.id], sms }, { owner: via.id });
}

async function answerWait(tx: Transaction, reply: Reply, arrivedAt: number): Promise<void> {
  const seqs = await tx.column<number>(
    `SELECT seq FROM waits WHERE peer = $1 AND until = 'reply' ORDER BY seq DESC LIMIT ${CANDIDATES}`,
    numberKey(reply.sms.from),
  );
  await changeMessages(tx, seqs, (messages) => {
    const waiting = [...messages.values()].filter((message) => waitsFor(message, reply));
    const answered = likeliest(waiting, reply);
    if (answered) answer(answered, reply, arrivedAt);
  });
}

async function linkToLatest(tx: Transaction, reply: Reply): Promise<void> {
  const seqs = await tx.column<number>(
    `SELECT seq FROM messages WHERE peer = $1 ORDER BY seq DESC LIMIT ${CANDIDATES}`,
    numberKey(reply.sms.from),
  );
  const read = (await readMessages(tx, seqs)).filter((message) => mayHaveRead(message, reply));
  const latest = likeliest(read, reply);
  if (latest) linkReply(reply.sms, latest);
}

export async function isAwaited(tx: Transaction, providers: string[], what: 'delivered' | 'reply'): Promise<boolean> {
  const sql = 'SELECT 1 FROM waits WHERE provider IN LIST($1, text) AND until = $2 LIMIT 1';
  return (await tx.queryBatch(sql, providers, what)).length > 0;
}
